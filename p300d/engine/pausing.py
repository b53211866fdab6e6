"""The caregiver's pause, which takes even the call for help away. So it can be given an end, and is not forgotten."""

import math

from p300d.controls import LONGEST_PAUSE_MIN

_KEPT_STEP_S = 60


class Pause:
    def __init__(self, on: bool, left_s: float) -> None:
        self._left_s = (left_s or math.inf) if on else 0.0
        self.worn_s = 0.0  # with the cap on, since the caregiver last answered

    @property
    def on(self) -> bool:
        return self._left_s > 0

    @property
    def left_s(self) -> float:
        """Rounded up to the minute; 0 where it has no end."""
        return 0.0 if self._left_s == math.inf else float(math.ceil(self._left_s / _KEPT_STEP_S) * _KEPT_STEP_S)

    def begin(self, minutes: int | None) -> None:
        self._left_s, self.worn_s = math.inf if minutes is None else 60.0 * min(minutes, LONGEST_PAUSE_MIN), 0.0

    def end(self) -> None:
        self._left_s = 0.0

    def follow(self, elapsed_s: float, cap_is_on: bool) -> None:
        self._left_s = max(0.0, self._left_s - elapsed_s)
        self.worn_s = self.worn_s + elapsed_s if self.on and cap_is_on else 0.0
