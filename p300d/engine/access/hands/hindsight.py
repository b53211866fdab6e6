"""Finds out afterwards which presses were meant. Those that led somewhere teach the delay, and the rest were strays."""

import math

from p300d.decoding.decision.policies import Kind
from p300d.engine.access.hands.habits import Habits

_PURPOSEFUL = (Kind.COMMAND, Kind.HELP, Kind.ANSWER)
_KEYS_OF_A_WRITER = 3  # Strays seldom type so many without a rest.
_MOST_STRAYS = 3  # of one bout, so that someone who only looked through the menus is not distrusted for long
_LIKELY_A_STRAY = 0.5
_LAPSES = 0.05  # for each command. Even a steady person lets a ring go by now and then, which passes for a stray.
_LEADS_NOWHERE_S = 60.0


class Hindsight:
    def __init__(self, habits: Habits) -> None:
        self._habits = habits
        self._presses, self._since_s = 0, math.inf  # that have led nowhere so far
        self._earlier_s: list[float] = []  # the delays of choices that a Delete or a Back could still disown
        self._delays_s: list[float] = []  # of this selection
        self._keys = 0

    def pressed(self, now_s: float) -> None:
        self._presses, self._since_s = self._presses + 1, min(self._since_s, now_s)

    def answered(self, delay_s: float) -> None:
        self._delays_s.append(delay_s)

    def took_a_wrong_row(self) -> None:
        self._delays_s = []
        if self._keys >= _KEYS_OF_A_WRITER:
            self._habits.slipped()

    def chose(self, kind: Kind | None, *, undoes: bool, now_s: float) -> None:
        self._keys += kind is Kind.LETTER
        is_writing = self._keys >= _KEYS_OF_A_WRITER
        if undoes:
            self._earlier_s = []
            if is_writing:
                self._habits.slipped()
        meant_s, self._earlier_s, self._delays_s = self._earlier_s, self._delays_s, []
        if kind in _PURPOSEFUL:
            meant_s, self._earlier_s = meant_s + self._earlier_s, []
            self._habits.strayed(-_LAPSES, now_s)
        elif not is_writing:
            self._earlier_s = meant_s + self._earlier_s
            return
        self._presses, self._since_s = 0, math.inf
        for delay_s in meant_s:
            self._habits.answered(delay_s)
        if meant_s:
            self._habits.settle_pace()

    def went_round(self, now_s: float) -> None:
        """A whole round has gone unanswered. That tells against the last press, even if a wish comes later."""
        if self._presses and not (self._earlier_s or self._keys):  # Someone may well pause in a new menu, or to think.
            self._habits.strayed(_LIKELY_A_STRAY, now_s)

    def was_not_borne_out(self, now_s: float) -> None:
        """No second press came. The first was a stray, or else took the wrong item, and teaches no delay."""
        self._delays_s = []
        self._habits.strayed(1, now_s)

    def follow(self, now_s: float) -> None:
        if now_s - self._since_s > _LEADS_NOWHERE_S:
            self.came_to_nothing(now_s)

    def came_to_nothing(self, now_s: float) -> None:
        if self._presses:
            self._habits.strayed(min(self._presses, _MOST_STRAYS), now_s)
        self._presses, self._since_s, self._earlier_s, self._delays_s, self._keys = 0, math.inf, [], [], 0
