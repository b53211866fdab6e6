"""In direct selection, a touch or a pointer's dwell chooses the cell that the person saw under it."""

import math
from collections import deque

from p300d.engine.access.hands.devices import TOUCH, AccessDevices
from p300d.engine.access.hands.habits import Habits
from p300d.engine.access.hands.tremor import Tap, Tremor
from p300d.engine.access.protocol import Cells, Ending, Engagement, Highlight, Hurry, Signal
from p300d.engine.events import Event, Touched
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.questions import Choice, Outcome, Question
from p300d.engine.screen import Screen
from p300d.locale.phrase import Phrase
from p300d.menus import Item

_TOUCH_TO_BEGIN = Phrase("Touch the screen to begin.")
_REACTION_S = 0.3  # Nobody answers sooner, so such a touch was for whatever stood there before.
_STALE_S = 2.5  # on its way here, or waiting for the next screen
_SAME_TOUCH_S = 0.5  # A touch without a stamp is timed on arrival.
_IGNORED_SHOWN_S = 0.6
_ANSWERED_WITHIN_S = 20.0  # for a yes or no
_TAKE_THE_SCREEN_AWAY = (Ending.PAUSE, Ending.FAULT, Ending.CAREGIVER)


class DirectSelection:
    def __init__(self, devices: AccessDevices, habits: Habits, flasher: Flasher) -> None:
        self._devices, self._flasher, self._tremor = devices, flasher, Tremor(habits)
        self._question: Question | None = None
        self._shown: deque[tuple[float, Screen]] = deque([(-math.inf, Screen())], maxlen=32)  # each since when
        self._waiting: deque[tuple[float, Tap]] = deque()  # for the next question, each since when
        self._ignored: tuple[float, Cells] = (-math.inf, ())
        self._judged: tuple[Tap | None, bool] = (None, False)  # the latest touch, and whether it was a tremor
        self._offered_s = -math.inf

    def can_call(self, now_s: float) -> bool:
        return TOUCH in self._devices.counted_on(now_s)

    def engagement(self, now_s: float) -> Engagement:
        return Engagement()

    def ignored(self, now_s: float) -> Cells:
        return self._ignored[1] if now_s - self._ignored[0] < _IGNORED_SHOWN_S else ()

    def was_a_tremor(self, item: Item, at_s: float) -> bool | None:
        """Says how the touch of that time was judged, or None if it did not come in time to be."""
        tap, is_a_tremor = self._judged
        return is_a_tremor if tap and tap.item == item and abs(at_s - tap.at_s) < _SAME_TOUCH_S else None

    def open(self, question: Question, now_s: float) -> Highlight:
        if len(question.screen.cells) != len(self._shown[-1][1].cells):  # The mark would move.
            self._ignored = (-math.inf, ())
        self._question, self._offered_s = question, now_s
        self._shown.append((now_s, question.screen))
        return self._highlight(question)

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        self._question = None if question.step is None else self._question

    def drop(self, why: Ending, now_s: float) -> None:
        self._question = None
        if why in _TAKE_THE_SCREEN_AWAY and self._shown[-1][1].cells:
            self._shown.append((now_s, Screen()))
            self._waiting.clear()

    def handle(self, event: Event, now_s: float) -> Signal:
        if isinstance(event, Touched):
            self._hear(event, now_s)
        question = self._question
        while self._waiting:
            since_s, tap = self._waiting[0]
            is_fresh = now_s - since_s <= _STALE_S
            if is_fresh and (question is None or question.step not in (None, tap.cell)):
                return Hurry(tap.item.calls)
            self._waiting.popleft()
            if is_fresh and question and (cell := _cell_for(tap, question)) is not None:
                return Choice(cell, 1.0, now_s, TOUCH)
            self._ignore(tap.cell, now_s)
        if question is None:
            return None
        if now_s < self._flasher.quiet_until_s:  # A text that is read back hides the cells.
            self._offered_s = now_s
        return self._highlight(question)

    def has_gone_unanswered(self, now_s: float) -> bool:
        must_end = self._question is not None and self._question.awaits_an_answer
        return must_end and now_s - self._offered_s > _ANSWERED_WITHIN_S + 4 * self._devices.config.panel.dwell_s

    def _hear(self, touch: Touched, now_s: float) -> None:
        """A link that stalls leaves an old screen standing."""
        screen, earlier = (self._screen_at(min(touch.at_s - ago_s, touch.shown_s)) for ago_s in (0.0, _REACTION_S))
        if touch.cell >= len(screen.cells):
            return
        tap = Tap(touch.at_s, screen, touch.cell)
        is_a_tremor = not (touch.is_dwell or self._tremor.is_meant(tap, self._devices.config.panel))
        is_stale = now_s - touch.shown_s > _STALE_S
        self._judged = None if is_stale else tap, is_a_tremor
        was_seen = earlier.cells[tap.cell : tap.cell + 1] == (tap.item,) or touch.is_dwell
        if is_a_tremor:
            self._ignore(tap.cell, now_s)
        elif is_stale or not was_seen:
            self._tremor.chose_nothing()
            self._ignore(tap.cell, now_s)
        elif tap.item.label or screen.state == "asleep":
            self._waiting.append((now_s, tap))

    def _screen_at(self, at_s: float) -> Screen:
        return next((screen for since_s, screen in reversed(self._shown) if since_s <= at_s), Screen())

    def _ignore(self, cell: int, now_s: float) -> None:
        self._ignored = now_s, (cell,)

    def _highlight(self, question: Question) -> Highlight:
        return (
            Highlight(note=_TOUCH_TO_BEGIN, note_is_needed=True) if question.screen.state == "asleep" else Highlight()
        )


def _cell_for(tap: Tap, question: Question) -> int | None:
    """A touch that has waited for this question counts only if its item is still in its place, or is a call."""
    screen = question.screen
    if tap.item.calls and tap.item in screen.cells:
        return screen.cells.index(tap.item)
    if screen.state == "asleep":
        return screen.cell if tap.screen.state == "asleep" else None
    return tap.cell if tap.cell in question.kinds and screen.cells[tap.cell] == tap.item else None
