"""Says what a press, a hold or a touch means: a call in any state, a test at Rest, and otherwise a choice."""

from dataclasses import replace

from p300d.engine.choosing.access_devices import BUTTON, SWITCH, TOUCH, Gesture
from p300d.engine.choosing.switch import Press
from p300d.engine.events import CalledOnPanel
from p300d.engine.feedback.alarms import Alarms
from p300d.engine.feedback.status import StatusView
from p300d.engine.stage import Stage
from p300d.menus import HELP, Item, all_items

_IN_TIME_S = 0.5  # a touch that arrives so soon has been judged as a touch, with all allowance for a tremor
_TREMOR_S = 10.0  # after a call, more taps add nothing to it


class Gestures:
    def __init__(self, stage: Stage, alarms: Alarms, view: StatusView) -> None:
        self._stage, self._alarms, self._view = stage, alarms, view
        self._access = stage.selector.manual.access

    def follow(self, now_s: float, *, is_panel_line: bool) -> None:
        access, stage, faults = self._access, self._stage, self._stage.faults
        access.panel_works = "panel" not in faults.words
        gestures, has_eeg = access.gestures(now_s, may_have_more=is_panel_line), stage.config.amplifier.has_eeg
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
        if not (config.panel.touch if hand == TOUCH else config.switch.enabled):
            return
        if hand == SWITCH:
            self._access.on_panel.spend()
        item = next((item for item in all_items(config.menus) if item.calls and item.id == call.item_id), None)
        is_in_time = hand == TOUCH and now_s - call.began_s < _IN_TIME_S
        if self._alarms.last_call_s >= call.began_s or (is_in_time and self._was_judged(item, call.began_s)):
            return
        self._alarms.watch.worked = True
        self._access.note_use(hand, now_s)
        self._call_unasked(item)

    def _was_judged(self, item: Item | None, touched_s: float) -> bool:
        """Says whether a timely touch was rightly turned down. Plain help is not, for coming between screens."""
        if self._alarms.last_call_s > touched_s - _TREMOR_S or not (item and self._is_choosing):
            return self._alarms.calling
        aiming, is_plain = self._stage.selector.manual.aiming, item.opens == HELP and not item.confirm
        return not is_plain or aiming.has_come_under_the_finger(item, touched_s)

    def call(self, item: Item | None) -> None:
        self._stage.end_practice()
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
        if not isinstance(made, Press):
            self.call(None)
            return
        touched = None if made.touched is None else dict(enumerate(self._view.screen().cells)).get(made.touched)
        calls = touched is not None and touched.calls
        if self._is_choosing and (calls or not was_a_test):
            self._stage.selector.press(made, now_s)
        elif calls and not (self._alarms.calling and now_s - self._alarms.last_call_s < _TREMOR_S):
            self._call_unasked(touched)
