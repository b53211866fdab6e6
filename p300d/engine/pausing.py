"""A pause takes away choosing, and calling by EEG. So it can have an end, and the caregiver is reminded of it."""

import math

from p300d.controls import LONGEST_PAUSE_MIN

_KEPT_STEP_S = 60
_LATER = 6  # times as long as the last wait, so that a pause for the night does not ring all night


class Pause:
    def __init__(self, on: bool, left_s: float, relies_on_hands: bool) -> None:
        self._left_s = (left_s or math.inf) if on else 0.0
        self.relies_on_hands = on and relies_on_hands  # they have been able to call in it, and are taken to be still
        self.unattended_s = 0.0  # since the caregiver last answered
        self._put_off = 1

    @property
    def on(self) -> bool:
        return self._left_s > 0

    @property
    def excuses(self) -> bool:
        """It is no alarm that the person cannot call in a pause, if the caregiver was shown that they cannot."""
        return self.on and not self.relies_on_hands

    @property
    def left_s(self) -> float:
        """The time is rounded up to the minute, and is 0 for a pause without an end."""
        return 0.0 if self._left_s == math.inf else float(math.ceil(self._left_s / _KEPT_STEP_S) * _KEPT_STEP_S)

    def begin(self, minutes: int | None) -> None:
        self._left_s = math.inf if minutes is None else 60.0 * min(minutes, LONGEST_PAUSE_MIN)
        self.relies_on_hands, self.unattended_s, self._put_off = False, 0.0, 1

    def end(self) -> None:
        self._left_s = 0.0

    def follow(self, elapsed_s: float, *, can_call_by_hand: bool, cap_is_on: bool) -> None:
        self._left_s = max(0.0, self._left_s - elapsed_s)
        self.relies_on_hands = self.on and (self.relies_on_hands or can_call_by_hand)
        is_shut_out = self.excuses and cap_is_on  # though they could be using it
        self.unattended_s = self.unattended_s + elapsed_s if is_shut_out or self._left_s == math.inf else 0.0
        if is_shut_out:
            self._put_off = 1

    def needs_reminder(self, first_after_s: float) -> bool:
        """It is less urgent for someone who can call, and ask for the pause to be ended."""
        wait_s = first_after_s * self._put_off * (_LATER if self.relies_on_hands else 1)
        return self.unattended_s >= min(wait_s, 60.0 * LONGEST_PAUSE_MIN)

    def remind_later(self) -> None:
        self.unattended_s, self._put_off = 0.0, self._put_off * _LATER
