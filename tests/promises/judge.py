"""Hands all that happens in the room to the check of each promise, and keeps the breaches that they find."""

import math
from collections import Counter
from typing import NamedTuple

from tests.promises.promises import CHECKS
from tests.promises.truth import Truth


class Breach(NamedTuple):
    promise: int
    at_s: float


class Judge:
    def __init__(self, room):
        self.truth, self.counts = Truth(room), Counter()
        self.breaches = {}  # by their words
        self._agenda, self._checks = room.agenda, [kind(room, self) for kind in CHECKS]
        self._lasting = {}  # by words: for how long that has been so, and whether through a leap
        self._checked_s = self._elapsed_s = 0.0

    def note(self, happening, *details):
        """The truth has it first, and then each check that has a method of that name."""
        for listener in (self.truth, *self._checks):
            if method := getattr(listener, happening, None):
                method(*details)

    def check(self):
        if self._checked_s < math.inf:
            self._elapsed_s, self._checked_s = self._agenda.lived_s - self._checked_s, self._agenda.lived_s
            self.note("follow")

    def breach(self, promise, words):
        self.breaches.setdefault(words, Breach(promise, self._agenda.now_s))

    def lasted_s(self, words, is_so):
        """Return for how long something has been so without a break. Each check must ask at every turn."""
        lasted_s, has_leapt = self._lasting.pop(words, (-self._elapsed_s, False))
        if is_so:
            self._lasting[words] = lasted_s + self._elapsed_s, has_leapt
        return max(lasted_s, 0.0) if is_so else 0.0

    def hold_off(self):
        """Suspend the checks from a leap until the daemon has caught up with it."""
        self._checked_s = math.inf

    def leapt(self, duration_s):
        """A leap counts only for what was so before the last one too, as the daemon notices nothing within it."""
        self._checked_s, before = self._agenda.lived_s, set(self._lasting)
        self.check()
        for words in before & self._lasting.keys():
            lasted_s, has_leapt = self._lasting[words]
            self._lasting[words] = lasted_s + duration_s * has_leapt, True
