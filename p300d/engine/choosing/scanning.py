"""Automatic scanning needs no EEG. The ring steps through the cells, and a press of the switch stops it."""

import math
from itertools import count

from p300d.engine.choosing.phases import Ending
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.paradigms.layouts import NO
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.questions import Question
from p300d.engine.screen import MOST_SINGLE_CELLS, Screen

Cells = tuple[int, ...]

_LEAD_IN_S = 1.0  # to take the screen in, and for a second press that was not meant to find no ring
_ROUNDS, _ROUNDS_OF_A_FEW = 3, 2  # before it rests; and of a group, or of a yes or no
_FIRST_GROUP = 3  # keys. Each group has one more, so that a key's steps grow slowly with its rank.
_TOUCHED_WITHIN_S = 20.0  # for a yes or no
_LIT_AHEAD_S, _DARK_S = 0.15, 0.25


def stops_of(question: Question) -> list[Cells]:
    """Lists the stops of a round: single cells, the rows of a large menu, or groups of keys, the likeliest first."""
    screen, prior, ids = question.screen, question.prior or {}, question.screen.ids
    if screen.state == "asleep":  # any press wakes it
        return []
    cells = sorted(question.kinds, key=lambda cell: (screen.cells[cell] is not NO, -prior.get(ids[cell], 0.0)))
    if len(cells) <= MOST_SINGLE_CELLS or screen.presentation != "grid":
        return [(cell,) for cell in cells]
    if not prior:
        rows = sorted({cell // screen.columns for cell in cells})
        return [tuple(cell for cell in cells if cell // screen.columns == row) for row in rows]
    groups: list[Cells] = []
    sizes = count(_FIRST_GROUP)
    while cells:
        size = next(sizes)
        groups, cells = [*groups, tuple(cells[:size])], cells[size:]
    return groups


class Scanner:
    def __init__(self, flasher: Flasher) -> None:
        self.ring: Cells = ()
        self._flasher = flasher
        self._step_s, self._lights = 0.0, False
        self._all: list[Cells] = []
        self._stops: list[Cells] = []  # all of them, or the cells of one
        self._turn, self._due_s = 0, math.inf
        self._rounds_left = 0.0  # before it rests. One part of a menu is a share of a round.
        self._screen, self._must_end = Screen(), False

    @property
    def is_resting(self) -> bool:
        return self._rounds_left <= 1e-9

    def has_lull(self, now_s: float) -> bool:
        """It could begin anew at no cost if it stands still, waits for words, or has been all the way round."""
        if self.is_resting or not self._all:
            return True
        is_round = self._stops is self._all and self._turn > 0 and not self._turn % len(self._all)
        return now_s >= self._due_s and (is_round or now_s < self._flasher.quiet_until_s)

    def stir(self) -> None:
        self._rounds_left = _ROUNDS

    def open(self, question: Question, now_s: float, step_s: float | None, *, lights: bool, first: Cells = ()) -> None:
        """Without `step_s` nothing moves. With `lights`, each stop is lit or spoken, for want of a ring to see."""
        self._screen, self._lights, self._step_s = question.screen, lights, step_s or 0.0
        self._all = stops_of(question) if step_s else []
        self._must_end = question.rounds < math.inf and question.screen.state != "asleep"
        self._all = [first, *self._all] if first and self._all else self._all
        if self._must_end and question.screen.parts == 1:
            self.stir()
        self._go_through(self._all, now_s + (_LEAD_IN_S if step_s else _TOUCHED_WITHIN_S))

    def narrow(self, group: Cells, now_s: float) -> None:
        self._go_through([(cell,) for cell in group], now_s)

    def restart(self, now_s: float) -> None:
        self._go_through(self._all, now_s)

    def dwell(self, cells: Cells, now_s: float, for_s: float) -> None:
        """Where it must be lit or spoken, it is so again."""
        self._ring(cells, now_s)
        self._due_s = now_s + for_s

    def _go_through(self, stops: list[Cells], from_s: float) -> None:
        self._stops, self._turn, self._due_s, self.ring = stops, 0, from_s, ()

    def step(self, now_s: float) -> Ending | None:
        if not self._step_s and now_s < self._flasher.quiet_until_s:  # a text that is read back hides the cells
            self._due_s = now_s + _TOUCHED_WITHIN_S
        if now_s < self._due_s:
            return None
        self.ring = ()
        if now_s < self._flasher.quiet_until_s:  # they are being told something
            return None
        if not self._stops:
            return Ending.UNANSWERED if self._must_end else None
        rounds, place = divmod(self._turn, len(self._stops))
        if self._stops is not self._all and rounds == _ROUNDS_OF_A_FEW:
            self.restart(now_s)
        elif self._stops is self._all and rounds and not place and not self.is_resting:
            self._rounds_left -= 1 / self._screen.parts
            if self._must_end and (self._screen.parts > 1 or rounds == _ROUNDS_OF_A_FEW):
                return Ending.UNANSWERED
        if not self.is_resting:
            self._ring(self._stops[self._turn % len(self._stops)], now_s)
            self._turn += 1
        return None

    def _ring(self, stop: Cells, now_s: float) -> None:
        previews = PARADIGMS[self._screen.presentation].opening(self._screen).previews
        named_s = next((preview.duration_s for preview in previews if preview.cells == stop), 0.0)
        self.ring, self._due_s = stop, now_s + self._step_s + named_s
        if self._lights:
            self._flasher.light(stop, now_s + _LIT_AHEAD_S, named_s or self._step_s - _DARK_S)
