"""In automatic scanning the ring steps by itself, through rows and then through their cells, and a press stops it."""

import math

from p300d.decoding.decision.policies import Kind
from p300d.engine.access.by_switch import PRESS_TO_BEGIN, BySwitch
from p300d.engine.access.hands.devices import SWITCH
from p300d.engine.access.hands.evidence import Aim, Rings
from p300d.engine.access.protocol import Cells, Ending, Engagement, Highlight
from p300d.engine.events import Event, Pressed
from p300d.engine.paradigms.layouts import NO
from p300d.engine.questions import Choice, Outcome, Question
from p300d.engine.screen import MOST_SINGLE_CELLS
from p300d.locale.phrase import Phrase

_HOW = Phrase("When what you want has the ring, press the switch.")
_LEAD_IN_S = 1.0  # to take the screen in, and for a second press that was not meant to find no ring
_ROUNDS, _ROUNDS_OF_A_QUESTION = 3, 2  # before it rests; and before a yes or no goes unanswered
_EARLY_S = 0.02  # A step that is nearly due is made now, or a tick's jitter would break the rhythm.
_LONGEST_DELAY_S = 6.0


def stops_of(question: Question) -> list[Cells]:
    """Lists the stops of a round. On a grid they never change their order, so that the person can learn the rhythm."""
    screen, prior, ids = question.screen, question.prior or {}, question.screen.ids
    if screen.state == "asleep":  # Any press wakes it, but from a rest the person most likely wants help.
        cells = sorted(question.kinds, key=lambda cell: question.kinds[cell] is not Kind.HELP)
        return [(cell,) for cell in cells] if question.is_resting else []
    again: list[Cells] = [] if question.again is None else [(question.again,)]
    if len(question.kinds) <= MOST_SINGLE_CELLS or screen.presentation != "grid":
        has_places = screen.presentation == "grid" and screen.text is not None
        weights = {cell: 0.0 if has_places else prior.get(ids[cell], 0.0) for cell in question.kinds}
        cells = sorted(question.kinds, key=lambda cell: (screen.cells[cell] is not NO, -weights[cell]))
        return [*again, *((cell,) for cell in cells)]
    rows = sorted({cell // screen.columns for cell in question.kinds})
    return [*again, *(tuple(cell for cell in question.kinds if cell // screen.columns == row) for row in rows)]


class AutoScanning(BySwitch):
    _step_s, _turn, _due_s = 0.0, 0, math.inf
    _rounds_left = 0.0  # before it rests. One part of a menu is a share of a round.
    _row: Cells = ()  # whose cells are being scanned
    _round: tuple[Cells, ...] = ()

    @property
    def _is_at_rest(self) -> bool:
        return self._rounds_left <= 1e-9 or not self._round

    def stir(self) -> None:
        self._rounds_left = _ROUNDS

    def pace_s(self, *, is_careful: bool) -> float:
        return self._devices.config.switch.step_s or round(self._habits.step_s(is_careful=is_careful) * 20) / 20

    def engagement(self, now_s: float) -> Engagement:
        """Scanning only waits for words. It can begin anew at no cost where it has just been all the way round."""
        if self._second or not self._question or self._is_at_rest:
            return super().engagement(now_s)
        is_round = not self._row and self._turn > 0 and not self._turn % len(self._round)
        has_lull = now_s >= self._due_s - _EARLY_S and (is_round or now_s < self._flasher.quiet_until_s)
        return Engagement(self._devices.is_pressing, not has_lull, math.inf)

    def open(self, question: Question, now_s: float) -> Highlight:
        if question.awaits_an_answer and question.screen.parts == 1:
            self.stir()
        is_quick = Kind.LETTER in question.kinds.values() and self._devices.shows_ring
        self._round, self._step_s = tuple(stops_of(question)), self.pace_s(is_careful=not is_quick)
        return super().open(question, now_s)

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        if self._question and choice.way == SWITCH:
            self.stir()
        super().chose(question, choice, outcome, now_s)

    def rest(self) -> None:
        self._rounds_left = 0.0

    def _begin(self, question: Question, now_s: float) -> None:
        self._go_through((), now_s + _LEAD_IN_S)

    def _go_through(self, row: Cells, from_s: float) -> None:
        self._row, self._turn, self._due_s = row, 0, from_s

    def _took(self, question: Question, cells: Cells, now_s: float) -> None:
        was_at_rest = self._is_at_rest
        self.stir()
        if cells or was_at_rest:
            self._rings = Rings()
            self._go_through(cells, now_s)

    def _learn(self, question: Question, press: Pressed, aim: Aim) -> None:
        """Practice knows what was wanted, so it finds out even someone so slow that they always take the next ring."""
        since_s = -math.inf if question.wanted is None or self._second else self._rings.since_s(question.wanted, press)
        is_known = press.began_s - since_s < _LONGEST_DELAY_S
        self._hindsight.answered(press.began_s - since_s if is_known else aim.delay_s)

    def _move(self, question: Question, event: Event, now_s: float) -> Ending | None:
        if now_s < self._due_s - _EARLY_S or self._devices.is_pressing:
            return None
        if self._row and self._turn == len(self._row):
            self._hindsight.took_a_wrong_row()
            self._go_through((), now_s)
        stops = tuple((cell,) for cell in self._row) or self._round
        is_told_something = now_s < self._flasher.quiet_until_s
        if not (self._row or self._is_at_rest or is_told_something) and self._turn and not self._turn % len(stops):
            self._rounds_left -= 1 / question.screen.parts
            is_over = question.screen.parts > 1 or self._turn == _ROUNDS_OF_A_QUESTION * len(stops)
            if self._rounds_left <= 1:  # Two rounds have gone unanswered.
                self._hindsight.came_to_nothing(now_s)
            elif self._turn == len(stops) and question.screen.parts == 1:
                self._hindsight.went_round(now_s)
            if question.awaits_an_answer and is_over:
                return Ending.UNANSWERED
        if self._is_at_rest or is_told_something:
            if self._ring:
                self._show((), 0.0, now_s)
            return None
        named_s = self._show(stops[self._turn % len(stops)], 1 / len(stops), now_s, self._step_s)
        self._turn, self._due_s = self._turn + 1, now_s + self._step_s + named_s
        return None

    def _note(self, question: Question) -> str:
        if self._is_at_rest:
            return PRESS_TO_BEGIN
        return _HOW if self._devices.shows_ring and question.screen.text is None else ""
