"""How things stand, as the person's screen, the status and the state folder are to have it. It changes nothing."""

from dataclasses import replace
from typing import Any

from p300d.engine.devices import Devices
from p300d.engine.dialogue.asking import Asking
from p300d.engine.effects import AlarmState, Memory
from p300d.engine.events import PanelReady
from p300d.engine.feedback.alarms import Alarms
from p300d.engine.feedback.status_fields import alert_fields, status_fields
from p300d.engine.screen import Screen
from p300d.engine.stage import Stage
from p300d.locale.phrase import Phrase
from p300d.menus import MOST_CELLS, help_item

_HOLD_TO_CALL = Phrase("Hold the switch to call for help.")
_A_TABLET = PanelReady(MOST_CELLS, labelled=True, rings=True)  # while it is still connecting
_FEW_CELLS = 16  # among more, help is too small to be the only thing on the screen


class StatusView:
    def __init__(self, stage: Stage, alerting: Alarms, asking: Asking, devices: Devices) -> None:
        self._stage, self._alerting, self._asking, self._devices = stage, alerting, asking, devices
        self._dialogue, self._hands = stage.selector.dialogue, stage.selector.by_hand.hands
        self._practice = stage.selector.practice

    def screen(self) -> Screen:
        """The activity's own, with all that stands on every screen."""
        stage, alerting, panel = self._stage, self._alerting, self._stage.config.panel
        screen = stage.activity.screen
        if stage.is_halted:
            screen = self._halted(screen)
        states = tuple(map(self._devices.state_of, screen.cells))
        return replace(
            screen,
            fault=""
            if self._state == "paused"
            else stage.faults.for_the_person(can_call=bool(alerting.reach.can_call)),
            alarm=alerting.sounding,
            alarm_words=alerting.alarm_words,
            guard_s=alerting.guard_s,
            states=states if any(states) else (),
            brightness=screen.brightness * panel.brightness // 100,
            look=stage.look,
            face=panel.face,
            scanning=self._is_by_hand,
            least_touch_s=panel.least_press_s if panel.touch else None,
            help_after_s=stage.config.switch.help_after_s * stage.config.switch.enabled,
            practising=self._practice.running,
        )

    def _halted(self, screen: Screen) -> Screen:
        """Nothing is on offer, but help stays in reach of a hand. A question that stood there is over."""
        can_hold = self._stage.pause.on and "switch" in self._alerting.reach.can_call and not self._alerting.calling
        has_large_help = screen.cells and screen.cells[-1].calls and len(screen.cells) <= _FEW_CELLS
        if self._stage.config.panel.touch and not has_large_help:
            dialogue = self._dialogue
            screen = dialogue.presenting(
                dialogue.menus, dialogue.panel if dialogue.panel.capacity else _A_TABLET
            ).blank()
        note = _HOLD_TO_CALL if can_hold else ""
        return replace(
            screen, state=self._state, title="", cell=None, note=note, note_is_needed=True, waiting=(), ring=()
        )

    def memory(self) -> Memory:
        dialogue, alerting, pause = self._dialogue, self._alerting, self._stage.pause
        return Memory(
            text=dialogue.speller.text,
            spoken=dialogue.speller.spoken,
            cleared=dialogue.speller.cleared,
            writing=dialogue.writing,
            asleep=dialogue.asleep,
            help=alerting.calling,
            reasons="\n".join(alerting.reasons),
            worked=alerting.devices.worked,
            paused=pause.on,
            pause_ends=bool(pause.left_s),
        )

    def standing(self) -> AlarmState:
        watch, pause, coming = self._alerting.watch, self._stage.pause, self._alerting.coming
        return AlarmState(
            worked=watch.worked,
            stranded_s=watch.kept_s,
            resting=self._dialogue.resting,
            pause_left_s=pause.left_s,
            pause_relies_on_hands=pause.relies_on_hands,
            silenced_s=watch.kept_silence_s,
            coming_name=coming.name if coming else "",
            coming_min=coming.minutes if coming else 0,
            coming_reason=coming.reason if coming else "",
            moments_s={**self._hands.kept_used_s, **({"coming": coming.until_s} if coming else {})},
        )

    def status(self, unread: int) -> dict[str, Any]:
        stage, decoder = self._stage, self._stage.listener.decoder
        fields = status_fields(
            self._state,
            self._dialogue.menu,
            stage.faults,
            stage.quality.words if stage.quality and stage.faults.signal_comes else {},
            decoder.model if decoder else None,
            self._alerting.calling,
            stage.calibrator.fields,
            sees_intent=bool(decoder and decoder.sees_intent),
            choose=stage.choose,
            manner=self._manner,
        )
        return {
            **fields,
            "look": stage.look,
            "presentation": stage.config.panel.presentation,
            "question": self._asking.fields,
            "choose": stage.choose,
            "choose_why": stage.why_no_go or None,
            **self._hands.fields,
            "hand_test": stage.hand_test.outcome,
            "scanning": self._is_by_hand,
            "eeg": stage.config.amplifier.has_eeg,
            "practice": self._practice.fields,
            **alert_fields(self._alerting, self._dialogue.resting, unread),
        }

    @property
    def _state(self) -> str:
        if self._stage.is_halted:
            return "paused" if self._stage.pause.on else "fault"
        if self._stage.calibration:
            return "calibrating"
        return "asleep" if self._dialogue.asleep and not self._asking.running else self._dialogue.state.value

    @property
    def _manner(self) -> str:
        """Where the state's usual words would not be true."""
        if self._state == "choosing":
            return "practising" if self._practice.running else "by hand" if self._is_by_hand else ""
        if self._state == "asleep":
            asleep = "resting" if self._dialogue.resting else "asleep"
            return asleep if help_item(self._dialogue.menus) else f"{asleep} without help"
        return ""

    @property
    def _is_by_hand(self) -> bool:
        return self._stage.selector.by_hand.stands_in and not self._stage.calibration
