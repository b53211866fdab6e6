"""An eye tracker or a head mouse puts the ring on a cell, and the switch takes it, so that looking chooses nothing."""

import math

from p300d.engine.access.by_switch import PRESS_TO_BEGIN, AtLeisure
from p300d.engine.access.protocol import Cells, Ending, Engagement, Signal
from p300d.engine.events import Event, Pointed
from p300d.engine.questions import Question
from p300d.locale.phrase import Phrase

_HOW = Phrase("Point at what you want, and press the switch.")
_IN_USE_S = 10.0  # after the pointer has moved
_SHARE = 0.25


class PointerAndSwitch(AtLeisure):
    _cell: int | None = None
    _moved_s = _begun_s = -math.inf

    def engagement(self, now_s: float) -> Engagement:
        engagement = super().engagement(now_s)
        is_in_use = now_s - self._moved_s < _IN_USE_S
        return engagement._replace(puts_off_sleep_s=max(engagement.puts_off_sleep_s, _IN_USE_S * is_in_use))

    def handle(self, event: Event, now_s: float) -> Signal:
        if isinstance(event, Pointed):
            self._cell, self._moved_s = event.cell, event.at_s
        return super().handle(event, now_s)

    def _begin(self, question: Question, now_s: float) -> None:
        self._begun_s = now_s

    def _took(self, question: Question, cells: Cells, now_s: float) -> None:
        """The pointer was on nothing, and there is nowhere else for the ring to go."""

    def _move(self, question: Question, event: Event, now_s: float) -> Ending | None:
        ring = (self._cell,) if self._cell is not None and self._cell in question.kinds else ()
        if ring != self._ring and not self._devices.is_pressing:
            self._show(ring, _SHARE, now_s)
        return Ending.UNANSWERED if self._has_gone_unanswered(question, self._begun_s, now_s) else None

    def _note(self, question: Question) -> str:
        if question.screen.state == "asleep" and not question.is_resting:
            return PRESS_TO_BEGIN
        return _HOW if question.screen.text is None else ""
