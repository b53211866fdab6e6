"""Every access method in which a switch takes a ring builds on this. Each only says how its ring moves."""

import math
from abc import ABC, abstractmethod

from p300d.decoding.decision.policies import Kind
from p300d.engine.access.hands.devices import BUTTON, SWITCH, AccessDevices
from p300d.engine.access.hands.evidence import Aim, Rings, SecondPress
from p300d.engine.access.hands.habits import Habits
from p300d.engine.access.hands.hindsight import Hindsight
from p300d.engine.access.protocol import Cells, Ending, Engagement, Highlight, Hurry, Signal
from p300d.engine.events import Event, Pressed
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.questions import Choice, Outcome, Question
from p300d.locale.phrase import Phrase, joined

HOLD_TO_CALL = Phrase("Hold the switch to call for help.")
PRESS_TO_BEGIN = Phrase("Press the switch to begin.")
_ONCE_MORE = Phrase("Press once more when it comes again.")

_WISHES_HZ = 12 / 3600  # Where strays are much rarer than wishes, whoever presses at all wants something.
_GRACE_DELAYS = 1.5  # after a ring has gone
_LIT_AHEAD_S, _DARK_S, _LEAST_LIT_S = 0.15, 0.25, 1.05
_LEISURE_S, _AT_LEISURE_HZ, _LATER_HZ = 10.0, 0.3, 0.01
_LEISURELY_YES_OR_NO_S = 30.0
_KEY_SHOWN_S = 0.1


class BySwitch(ABC):
    def __init__(self, devices: AccessDevices, habits: Habits, hindsight: Hindsight, flasher: Flasher) -> None:
        self._devices, self._habits, self._hindsight, self._flasher = devices, habits, hindsight, flasher
        self._question: Question | None = None
        self._opened_s = -math.inf
        self._ring: Cells = ()
        self._rings = Rings()
        self._second: SecondPress | None = None

    @abstractmethod
    def _begin(self, question: Question, now_s: float) -> None:
        """Starts the ring on its way through a question."""

    @abstractmethod
    def _move(self, question: Question, event: Event, now_s: float) -> Ending | None:
        """Moves the ring by `_show`, if the event or the time calls for it."""

    @abstractmethod
    def _took(self, question: Question, cells: Cells, now_s: float) -> None:
        """Hears of a press that chose nothing: it took a row, or no ring at all."""

    @abstractmethod
    def _note(self, question: Question) -> str: ...

    def _aim(self, press: Pressed, strays_hz: float) -> Aim | None:
        """A ring that comes at a time of its own is answered after the person's usual delay."""
        return self._rings.aim(press, self._habits.density, _GRACE_DELAYS * self._habits.delay_s, strays_hz)

    def _is_off_beat(self, aim: Aim) -> bool:
        return self._habits.is_an_outlier(aim.delay_s)

    def _learn(self, question: Question, press: Pressed, aim: Aim) -> None:
        self._hindsight.answered(aim.delay_s)

    def can_call(self, now_s: float) -> bool:
        return not {SWITCH, BUTTON}.isdisjoint(self._devices.counted_on(now_s))

    def engagement(self, now_s: float) -> Engagement:
        return Engagement(True, True, math.inf) if self._second else Engagement(self._devices.is_pressing)

    def open(self, question: Question, now_s: float) -> Highlight:
        self._question, self._opened_s, self._ring, self._rings, self._second = question, now_s, (), Rings(), None
        self._begin(question, now_s)
        return self._highlight(question)

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        if question.step is None:
            self.drop(Ending.CHOSEN, now_s)

    def drop(self, why: Ending, now_s: float) -> None:
        if self._question and not self._devices.shows_ring:
            self._flasher.stop()
        self._question = self._second = None

    def handle(self, event: Event, now_s: float) -> Signal:
        if (question := self._question) is None:
            return None
        if isinstance(event, Pressed) and not event.only_steps and (choice := self._press(question, event, now_s)):
            return choice
        if self._second:
            self._ask(self._second, now_s)
        elif ending := self._move(question, event, now_s):
            return ending
        return self._highlight(question)

    def _press(self, question: Question, press: Pressed, now_s: float) -> Choice | None:
        screen, second = question.screen, self._second
        if press.began_s < self._opened_s:
            self._took(question, (), now_s)
            return None
        # Whoever sleeps wakes it by any press, and whoever has just chosen a step makes another. A hold calls for help.
        is_asleep = screen.state == "asleep" and not question.is_resting
        if (cell := screen.cell if is_asleep else question.step) is not None:
            return Choice(cell, 1.0, now_s, SWITCH)
        strays_hz = self._habits.stray_rate_hz(now_s)
        wants_something = max(1 - question.policy.idle_prior, _WISHES_HZ / (_WISHES_HZ + strays_hz))
        aim = second.weigh(press, now_s) if second else self._aim(press, strays_hz / wants_something)
        if aim:
            self._learn(question, press, aim)
            asked, off_beat = second is not None, self._is_off_beat(aim)
            if len(aim.cells) == 1 and aim.is_sure_enough(question, was_asked=asked, is_off_beat=off_beat):
                return Choice(aim.cells[0], aim.confidence, now_s, SWITCH)
        if aim and len(aim.cells) == 1 and not second:
            self._second = SecondPress(aim, self._habits)
            self._second.begin(now_s)
        elif not second:
            self._took(question, aim.cells if aim else (), now_s)
        return None

    def _ask(self, second: SecondPress, now_s: float) -> None:
        is_told_something = now_s < self._flasher.quiet_until_s and not second.is_ringed
        if not (self._devices.is_pressing or is_told_something or second.follow(now_s)):
            assert self._question is not None
            self._second, self._ring, self._rings = None, (), Rings()
            self._hindsight.was_not_borne_out(now_s)
            self._begin(self._question, now_s)
        elif second.is_ringed != bool(self._ring):
            self._show(second.aim.cells if second.is_ringed else (), 0.0, now_s, max(second.lasts_s, _LEAST_LIT_S))

    def _show(self, cells: Cells, share: float, now_s: float, lasts_s: float = 1.5) -> float:
        """Rings the cells, or lights or speaks them where no ring can be seen. Returns how long the speaking takes."""
        assert self._question is not None
        screen, self._ring = self._question.screen, cells
        self._rings.show(cells, share, now_s)
        if self._devices.shows_ring or not cells:
            return 0.0
        previews = PARADIGMS[screen.presentation].opening(screen).previews
        named_s = next((preview.duration_s for preview in previews if preview.cells == cells), 0.0)
        self._flasher.light(cells, now_s + _LIT_AHEAD_S, named_s or lasts_s - _DARK_S)
        return named_s

    def _highlight(self, question: Question) -> Highlight:
        if second := self._second:
            is_marked = self._devices.panel.labelled and not self._ring  # On LEDs, the mark would pass for the ring.
            return Highlight(self._ring, second.aim.cells if is_marked else (), _ONCE_MORE, note_is_needed=True)
        note = self._note(question)
        is_needed = note is PRESS_TO_BEGIN
        if question.is_resting and self._devices.can_hold:
            note = joined(note, HOLD_TO_CALL) if note else HOLD_TO_CALL
        return Highlight(self._ring, (), note, is_needed)


class AtLeisure(BySwitch):
    """The person moves this ring themselves, so they press when they please, and the delay says little."""

    _typed_s = math.inf  # while the key that was last chosen is shown

    def open(self, question: Question, now_s: float) -> Highlight:
        self._typed_s = math.inf
        return super().open(question, now_s)

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        is_typed = question.kinds.get(choice.cell) is Kind.LETTER and not outcome.speech
        self._typed_s = now_s if self._question and is_typed else math.inf
        super().chose(question, choice, outcome, now_s)

    def handle(self, event: Event, now_s: float) -> Signal:
        """They are already on their way to the next key, so its ring must not keep them waiting."""
        return Hurry(is_call=False) if now_s - self._typed_s >= _KEY_SHOWN_S else super().handle(event, now_s)

    def _aim(self, press: Pressed, strays_hz: float) -> Aim | None:
        return self._rings.aim(press, lambda s: _AT_LEISURE_HZ if s < _LEISURE_S else _LATER_HZ, 0.0, strays_hz)

    def _is_off_beat(self, aim: Aim) -> bool:
        return False

    def _learn(self, question: Question, press: Pressed, aim: Aim) -> None:
        if self._second:
            super()._learn(question, press, aim)

    def _has_gone_unanswered(self, question: Question, moved_s: float, now_s: float) -> bool:
        is_waiting = self._devices.is_pressing or now_s < self._flasher.quiet_until_s
        return question.awaits_an_answer and not is_waiting and now_s - moved_s > _LEISURELY_YES_OR_NO_S
