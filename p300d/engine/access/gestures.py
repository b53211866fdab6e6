"""Says what a press, a hold or a touch means: a call in any state, a test at Rest, and otherwise a choice."""

from dataclasses import replace

from p300d.engine.access.hands.devices import BUTTON, SWITCH, TOUCH, Gesture
from p300d.engine.access.hands.switch import Hold
from p300d.engine.events import ButtonMoved, CalledOnPanel, Pointed, SwitchMoved, Touched
from p300d.engine.feedback.alarms import Alarms
from p300d.engine.feedback.notices import Feedback
from p300d.engine.feedback.status import StatusView
from p300d.engine.stage import Stage
from p300d.locale.phrase import Phrase
from p300d.menus import HELP, Item, all_items

_IN_TIME_S = 0.5  # a touch that arrives so soon has been judged as a touch, with all allowance for a tremor
_TREMOR_S = 10.0  # after a call, more taps add nothing to it


class Gestures:
    def __init__(self, stage: Stage, alarms: Alarms, view: StatusView) -> None:
        self._stage, self._alarms, self._view = stage, alarms, view
        self._access = stage.access.devices

    def hear(self, event: SwitchMoved | ButtonMoved | Touched | Pointed, now_s: float) -> None:
        if not self._access.is_the_persons(event):
            return
        if not isinstance(event, Pointed):
            self._access.take(event)
        elif self._is_choosing:
            self._stage.selection.step(event, now_s)

    def follow(self, now_s: float) -> None:
        access, stage, faults = self._access, self._stage, self._stage.faults
        access.panel_works = "panel" not in faults.words
        gestures, has_eeg = access.gestures(now_s), stage.config.amplifier.has_eeg
        if not has_eeg and BUTTON not in access.used_s and BUTTON in access.working:
            access.note_use(BUTTON, now_s)  # where it is all they have, its day begins when it is first listened to
        faults.has_hands, fault = access.can_choose and not stage.calibration, access.fault
        is_helpless = bool(fault) and not (access.can_choose or has_eeg)
        faults.set("switch", "" if is_helpless else fault)
        faults.set("no switch", fault if is_helpless else "")
        for gesture in gestures:
            self._take(gesture, now_s)

    def take_call(self, call: CalledOnPanel, now_s: float) -> None:
        """The panel's own word of a call counts wherever its edges or its touch may have come to nothing."""
        config, hand = self._stage.config, TOUCH if call.item_id else SWITCH
        if not (config.panel.takes_touches if hand == TOUCH else config.switch.enabled):
            return
        for switch in self._access.on_panel if hand == SWITCH else ():
            switch.spend()
        item = next((item for item in all_items(config.menus) if item.calls and item.id == call.item_id), None)
        if self._alarms.last_call_s >= call.began_s or (item and self._was_judged(item, call.began_s, now_s)):
            return
        self._alarms.watch.worked = True
        self._access.note_use(hand, now_s)
        self._call_unasked(item)

    def _was_judged(self, item: Item, touched_s: float, now_s: float) -> bool:
        """Says whether its touch came in time, and rightly made no call. Plain help is turned down only as a tremor."""
        was_a_tremor = self._stage.access.touch.was_a_tremor(item, touched_s)
        if was_a_tremor is None and now_s - touched_s >= _IN_TIME_S:
            return False
        if self._alarms.last_call_s > touched_s - _TREMOR_S or not self._is_choosing:
            return self._alarms.calling
        return bool(was_a_tremor or item.confirm or item.opens != HELP)

    def call(self, item: Item | None) -> None:
        self._stage.end_practice()
        self._stage.announcer.withdraw(Feedback.NO_HOLD)
        self._alarms.call(self._stage.config.menus, item, self._stage.now_s)

    def _call_unasked(self, item: Item | None) -> None:
        """No yes or no can be put here. So an item that asks first calls, but works no device of its own."""
        self.call(replace(item, command=None, more=()) if item and item.confirm else item)

    @property
    def _is_choosing(self) -> bool:
        return not (self._stage.is_halted or self._stage.calibration)

    def _take(self, gesture: Gesture, now_s: float) -> None:
        self._alarms.watch.worked, made = True, gesture.made
        was_a_test = self._stage.hand_test.take(now_s)
        if made is Hold.FULL:
            self.call(None)
        elif made is Hold.DOUBTFUL and not (was_a_test or self._alarms.calling):
            self._stage.announcer.tell(Feedback.NO_HOLD, Phrase("Not called. Hold it for longer to call."), now_s)
        if isinstance(made, Hold):
            return
        touched = dict(enumerate(self._view.screen().cells)).get(made.cell) if isinstance(made, Touched) else None
        calls = touched is not None and touched.calls
        if self._is_choosing and (calls or not was_a_test):
            self._stage.selection.step(made, now_s)
        elif calls and not (self._alarms.calling and now_s - self._alarms.last_call_s < _TREMOR_S):
            self._call_unasked(touched)
