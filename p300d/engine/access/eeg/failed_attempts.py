"""Notices someone who keeps coming near to a choice, and never gets there."""

import math
from collections import deque

from p300d.decoding.decision.states import TRIES_IN_VAIN, TRIES_WITHIN_S, TRY_S

TRYING = (
    "The person may be trying to choose, and not getting through. Ask them what they want, and wake it if it sleeps. "
    "Then check the cap, show them again how to choose, or calibrate."
)


class FailedAttempts:
    def __init__(self) -> None:
        self.in_vain = False  # it stands until they get through, or a caregiver has answered
        self._tries_s: deque[float] = deque([-math.inf], maxlen=TRIES_IN_VAIN)

    def seems_to_try(self, now_s: float, slowness: float) -> None:
        """A try that goes on counts again."""
        if now_s - self._tries_s[-1] >= slowness * TRY_S:
            self._tries_s.append(now_s)
            self.in_vain |= now_s - self._tries_s[0] <= slowness * TRIES_WITHIN_S

    def forget(self) -> None:
        self.in_vain, self._tries_s = False, deque([-math.inf], maxlen=TRIES_IN_VAIN)
