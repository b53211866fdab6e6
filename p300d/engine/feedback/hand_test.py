"""At Rest the cap often comes off, so the person is asked for a test press to show that they can still call."""

import math

from p300d.engine.access.hands.devices import AccessDevices
from p300d.engine.feedback.announcer import Announcer
from p300d.engine.feedback.notices import TEST_PRESS_S, Feedback
from p300d.locale.phrase import Phrase

_JUST_USED_S = 10.0  # so they chose Rest by hand themselves
_PASSED_S, _STILL_S = 4.0, 1.5  # for so long, and until the hand is still, any further press is the same shaky one


class HandTest:
    def __init__(self, access: AccessDevices, announcer: Announcer, resting: bool) -> None:
        self.outcome: str | None = None  # "asked" or "passed", for as long as the rest lasts
        self._access, self._announcer, self._was_resting = access, announcer, resting
        self._used_s = self._ends_s = -math.inf

    def follow(self, resting: bool, now_s: float) -> None:
        if -math.inf < self._ends_s <= now_s:
            self._ends_s = -math.inf
            self._announcer.withdraw(Feedback.TEST)
        if resting == self._was_resting:
            return
        self._was_resting, self.outcome, self._ends_s = resting, None, -math.inf
        self._announcer.withdraw(Feedback.TEST)
        if resting and self._access.can_choose and now_s - self._used_s > _JUST_USED_S:
            self.outcome, self._ends_s = "asked", now_s + TEST_PRESS_S
            press, touch = Phrase("Press the switch once, to test it."), Phrase("Touch the screen once, to test it.")
            self._announcer.tell(Feedback.TEST, press if self._access.can_press else touch, now_s)

    def take(self, now_s: float) -> bool:
        """Takes any press, hold or touch, and returns whether it was only the test, which must not wake it."""
        is_the_test = now_s < self._ends_s
        if is_the_test and self.outcome == "asked":
            self._ends_s = now_s + _PASSED_S
            self._announcer.tell(Feedback.TEST, Phrase("It works."), now_s)
        self._used_s, self.outcome = now_s, self.outcome and "passed"
        self._ends_s = max(self._ends_s, now_s + _STILL_S) if is_the_test else self._ends_s
        return is_the_test
