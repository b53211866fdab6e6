"""In step scanning one switch moves the ring and the other takes it, so that nothing need be timed."""

import math

from p300d.engine.access.by_switch import PRESS_TO_BEGIN, AtLeisure
from p300d.engine.access.protocol import Cells, Ending, Engagement
from p300d.engine.access.scanning import stops_of
from p300d.engine.events import Event, Pressed
from p300d.engine.questions import Question
from p300d.locale.phrase import Phrase

_HOW = Phrase("One switch moves the ring. The other chooses.")
_RING_STAYS_S = 30.0  # A ring that stood all day would wait for a stray press.
_SHARE = 0.5  # They put the ring there themselves.


class StepScanning(AtLeisure):
    _stops: tuple[Cells, ...] = ()  # that are still to come in this round, or in this row
    _moved_s = -math.inf

    def engagement(self, now_s: float) -> Engagement:
        return Engagement(True, True, math.inf) if self._question and self._ring else super().engagement(now_s)

    def _begin(self, question: Question, now_s: float) -> None:
        self._stops, self._moved_s = tuple(stops_of(question)), now_s

    def _took(self, question: Question, cells: Cells, now_s: float) -> None:
        if cells:
            self._stops = tuple((cell,) for cell in cells)
        if cells or not self._ring:
            self._step(question, now_s)

    def _step(self, question: Question, now_s: float) -> None:
        """Stepping past the end of a row leads back to the rows."""
        stop, *rest = self._stops or stops_of(question) or [()]
        self._stops, self._moved_s = tuple(rest), now_s
        self._show(stop, _SHARE, now_s)

    def _move(self, question: Question, event: Event, now_s: float) -> Ending | None:
        if isinstance(event, Pressed) and event.only_steps:
            if question.screen.parts > 1 and not self._stops:
                return Ending.UNANSWERED  # which brings the menu's next part
            self._step(question, now_s)
        elif self._has_gone_unanswered(question, self._moved_s, now_s):
            return Ending.UNANSWERED if question.screen.parts == 1 else None
        elif self._ring and now_s - self._moved_s > _RING_STAYS_S and not self._devices.is_pressing:
            self._show((), 0.0, now_s)
            self._hindsight.came_to_nothing(now_s)
            self._begin(question, now_s)
        return None

    def _note(self, question: Question) -> str:
        if question.screen.state == "asleep" and not self._ring:
            return PRESS_TO_BEGIN
        return _HOW if self._devices.shows_ring and question.screen.text is None else ""
