"""The arbiter makes one `AccessMethod` of them all. It says which leads a question, and which may answer beside it.

The EEG leads while it works, and a switch can take its ring. Otherwise the switch leads, as `[switch] scan` says, or
else the touch. A touch can answer whichever leads.
"""

import math
from dataclasses import replace

from p300d.config.schema import Config
from p300d.engine.access.by_switch import BySwitch
from p300d.engine.access.hands.devices import SWITCH, TOUCH, AccessDevices
from p300d.engine.access.hands.habits import Habits
from p300d.engine.access.hands.hindsight import Hindsight
from p300d.engine.access.p300 import P300
from p300d.engine.access.pointer_and_switch import PointerAndSwitch
from p300d.engine.access.protocol import AccessMethod, Ending, Engagement, Highlight, Hurry, Signal
from p300d.engine.access.ring_and_switch import RingAndSwitch
from p300d.engine.access.scanning import AutoScanning
from p300d.engine.access.step_scanning import StepScanning
from p300d.engine.access.touch import DirectSelection
from p300d.engine.effects import HandHabits
from p300d.engine.events import Event, Pointed, Pressed, Tick
from p300d.engine.feedback.faults import Faults
from p300d.engine.paradigms.base import Paradigm
from p300d.engine.paradigms.flashing import Rig
from p300d.engine.questions import EEG, Choice, Outcome, Question

_HANDS_BACK_AFTER_S = 10.0  # without a press, so that a cap which comes and goes takes no choice from them
_BEGINS_WITHIN_S = 1.0  # for the method that a press has called up
_STALE_S = 2.0  # A press that was held up on its way for so long chooses nothing.


class Arbiter:
    def __init__(self, config: Config, paradigm: Paradigm, rig: Rig, habits: HandHabits) -> None:
        self.devices, self.habits, self.faults = AccessDevices(config), Habits(habits), Faults()
        self._hindsight = Hindsight(self.habits)
        parts = self.devices, self.habits, self._hindsight, rig.flasher
        self.eeg = P300(config, paradigm, rig, self.faults)
        self.touch = DirectSelection(self.devices, self.habits, rig.flasher)
        self.scanning, self._eeg_ring = AutoScanning(*parts), RingAndSwitch(*parts)
        self._by_scan: dict[str, BySwitch] = {
            "auto": self.scanning,
            "step": StepScanning(*parts),
            "pointer": PointerAndSwitch(*parts),
        }
        self._all: tuple[AccessMethod, ...] = (self.eeg, self._eeg_ring, self.touch, *self._by_scan.values())
        self.is_by_hand = False  # A hand stands in for the EEG.
        self._question: Question | None = None
        self._opened: tuple[AccessMethod, ...] = ()  # the leader first
        self._used_s = self._called_up_s = -math.inf

    def fit(self, config: Config, paradigm: Paradigm) -> None:
        self.eeg.config, self.eeg.paradigm = config, paradigm
        self.devices.config, self.devices.panel = config, paradigm.panel

    @property
    def _by_switch(self) -> BySwitch:
        return self._by_scan[self.devices.config.switch.scan]

    @property
    def _methods(self) -> tuple[AccessMethod, ...]:
        """These methods should have the question now, the leader first. A touch is always heard besides."""
        if self.is_by_hand:
            return (self._by_switch,) if self.devices.can_press else (self.touch,)
        return (self.eeg, self._eeg_ring) if self.devices.can_press and self.devices.shows_ring else (self.eeg,)

    def ways_to_call(self, now_s: float) -> list[str]:
        methods: dict[str, AccessMethod] = {EEG: self.eeg, SWITCH: self._by_switch, TOUCH: self.touch}
        return [way for way, method in methods.items() if method.can_call(now_s)]

    def can_call(self, now_s: float) -> bool:
        return bool(self.ways_to_call(now_s))

    def engagement(self, now_s: float) -> Engagement:
        each = [Engagement(self.devices.is_pressing), *(method.engagement(now_s) for method in self._opened)]
        words, restart, sleep_s = zip(*each, strict=True)
        return Engagement(any(words), any(restart), max(sleep_s))

    def open(self, question: Question, now_s: float) -> Highlight:
        self._question, self._opened = question, self._methods
        self.eeg.rings_anything = self._eeg_ring in self._opened and question.screen.state != "asleep"
        if question.is_resting and now_s - self._called_up_s > _BEGINS_WITHIN_S:
            self.scanning.rest()
        if self.touch not in self._opened:
            self.touch.open(question, now_s)
        leading, *others = (method.open(question, now_s) for method in self._opened)
        return _beside(leading, others[0]) if others else leading

    def handle(self, event: Event, now_s: float) -> Signal:
        if isinstance(event, Pressed) and now_s - event.ended_s > _STALE_S:
            event = Tick()
        if isinstance(event, Pressed) and not event.only_steps:
            self._hindsight.pressed(now_s)
        self._hindsight.follow(now_s)
        self._follow(event, now_s)
        touched = self.touch.handle(event, now_s)
        if isinstance(touched, Choice | Hurry):
            signal: Signal = touched
        elif self._must_hand_over:
            signal = Ending.HANDED_OVER
        elif self._opened == (self.touch,):
            signal = Ending.UNANSWERED if self.touch.has_gone_unanswered(now_s) else touched
        else:
            signal = self._lead(event, now_s)
        if self._by_switch not in self._opened:  # It may follow a pointer meanwhile, or hurry the next question.
            meanwhile = self._by_switch.handle(event, now_s)
            signal = signal or (meanwhile if self.is_by_hand else None)
        return replace(signal, can_go_on=not self.is_by_hand) if isinstance(signal, Choice) else signal

    @property
    def _must_hand_over(self) -> bool:
        """Only the EEG's flashes go on while an item repeats."""
        if self._question is None:
            return False
        is_stepping_by_hand = self.is_by_hand and self._question.step is not None
        return is_stepping_by_hand or self._opened[: len(self._methods)] != self._methods

    def _lead(self, event: Event, now_s: float) -> Signal:
        if self._opened != (self.eeg, self._eeg_ring):
            return self._opened[0].handle(event, now_s) if self._opened else None
        leading = self.eeg.handle(event, now_s)
        if not isinstance(leading, Highlight):
            return leading
        self._eeg_ring.pointed = leading.ring if self.eeg.rings_anything else ()
        beside = self._eeg_ring.handle(event, now_s)
        return _beside(leading, beside) if isinstance(beside, Highlight) else beside

    def _follow(self, event: Event, now_s: float) -> None:
        """Hands the lead over when the EEG fails or a hand asks for it, and back when the hand has done."""
        question, devices = self._question, self.devices
        is_resting = question is not None and question.is_resting
        self._used_s = now_s if isinstance(event, Pressed | Pointed) else self._used_s
        if not self.is_by_hand:
            is_awake = question is not None and question.screen.state != "asleep"
            has_no_ring = is_resting or (is_awake and not devices.shows_ring)
            is_stepping = question is not None and question.step is not None
            is_asked_for = isinstance(event, Pressed) and (event.only_steps or has_no_ring) and not is_stepping
            if is_asked_for or (isinstance(event, Pointed) and event.cell is not None and devices.can_press):
                self._called_up_s = now_s
            if not self.eeg.works or self._called_up_s == now_s:
                self.is_by_hand = True
                self.scanning.stir()
        elif self.eeg.works and now_s - self._called_up_s > _BEGINS_WITHIN_S:
            is_recent = now_s - self._used_s < _HANDS_BACK_AFTER_S
            is_between = not self._opened or devices.config.switch.scan == "step"  # so no ring shows that they go on
            is_busy = self._by_switch.engagement(now_s).puts_off_sleep_s > 0 or (is_recent and is_between)
            self.is_by_hand = devices.can_press and is_busy and (is_recent or is_resting or not devices.shows_ring)

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        if choice.way == SWITCH:
            self._hindsight.chose(question.kinds.get(choice.cell), undoes=outcome.undoes, now_s=now_s)
        for method in self._all:
            method.chose(question, choice, outcome, now_s)
        if question.step is None:
            self._question, self._opened = None, ()

    def drop(self, why: Ending, now_s: float) -> None:
        for method in self._all:
            method.drop(why, now_s)
        self._question, self._opened = None, ()


def _beside(of_the_eeg: Highlight, of_the_switch: Highlight) -> Highlight:
    """The switch's note says how to choose. Only while it asks for a second press does it have the ring too."""
    return of_the_switch if of_the_switch.note_is_needed else replace(of_the_eeg, note=of_the_switch.note)
