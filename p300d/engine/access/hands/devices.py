"""Tracks the access devices (a switch, a wireless button, a touch): which work, and what has come from them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from p300d.config.schema import Config
from p300d.engine.access.hands.switch import Hold, Position, Switch
from p300d.engine.events import ButtonMoved, PanelReady, Pointed, Pressed, SwitchMoved, Touched
from p300d.errors import Coded

SWITCH, BUTTON, TOUCH = HANDS = ("switch", "button", "touch")
_VOUCHES_S = 86400.0  # a press or a touch, for the next
_NOTED_EVERY_S = 600.0  # each new time of use is a write to the card

_STUCK = Coded("The switch is stuck down. Move whatever lies on it, or unplug it.", "switch stuck")
_CHATTERING = Coded("The switch keeps going on and off. Check its lead, and where it lies.", "switch chattering")
_NO_SWITCH = Coded(
    "The panel takes no switch. Reload the tablet's page, upload the new firmware, or set topic under [switch].",
    "no switch",
)
_UNHEARD = Coded("The wireless switch cannot be heard while the broker is away.", "switch unheard")
_NO_TOUCH = Coded("The panel takes no touches. Use the tablet's page, and reload it if it is open.", "no touch")
_BY_CONDITION = {
    "low": Coded("The wireless switch's battery is low. Change it today.", "button low"),
    "flat": Coded("The wireless switch's battery is flat. Change it, and press the switch once.", "button flat"),
    "gone": Coded(
        "The wireless switch is offline. Check its battery and its bridge, and press it once.", "button gone"
    ),
}


class Gesture(NamedTuple):
    hand: str
    made: Pressed | Hold | Touched


class AccessDevices:
    def __init__(self, config: Config) -> None:
        self.config, self.panel = config, PanelReady(0, False)
        self.broker_works, self.panel_works = False, True  # the broker must first be heard from
        self.button_condition, self.button_can_hold = "fine", True
        self._switches = {hand: (Switch(), Switch(is_second=True)) for hand in (SWITCH, BUTTON)}
        self.used_s: Mapping[str, float] = {}  # by hand, when it was last seen to work
        self._gestures: list[tuple[str, Pressed | Hold | Touched | None]] = []

    @property
    def _every_switch(self) -> tuple[Switch, ...]:
        return (*self._switches[SWITCH], *self._switches[BUTTON])

    @property
    def on_panel(self) -> tuple[Switch, ...]:
        return self._switches[SWITCH]

    def _is_sound(self, hand: str) -> bool:
        return all(switch.is_sound for switch in self._switches[hand])

    @property
    def shows_ring(self) -> bool:
        return self.panel.rings and self.config.panel.presentation == "grid"

    @property
    def working(self) -> tuple[str, ...]:
        """The daemon would hear these devices now. Whether the person can still use them is another matter."""
        is_alive = self.button_condition in ("fine", "low")
        return tuple(hand for hand in self._usable if (is_alive if hand == BUTTON else self.panel_works))

    @property
    def _usable(self) -> tuple[str, ...]:
        """Choices are offered to these devices. A button that says that it is flat may well go on working."""
        settings, inputs = self.config.switch, self.panel.inputs
        # Any tablet takes a switch. Whoever has a wireless button may have none on it.
        is_plugged_in = not settings.topic or SWITCH in self.used_s
        usable = {
            SWITCH: settings.enabled and "switch" in inputs and is_plugged_in and self._is_sound(SWITCH),
            BUTTON: settings.enabled and bool(settings.topic) and self.broker_works and self._is_sound(BUTTON),
            TOUCH: self.config.panel.takes_touches and "touch" in inputs,
        }
        return tuple(hand for hand in HANDS if usable[hand])

    @property
    def can_press(self) -> bool:
        return self._usable[:1] in ((SWITCH,), (BUTTON,))

    @property
    def can_touch(self) -> bool:
        return TOUCH in self._usable

    @property
    def can_choose(self) -> bool:
        return bool(self._usable)

    @property
    def is_pressing(self) -> bool:
        return any(switch.position is Position.DOWN for switch in self._every_switch)

    @property
    def can_hold(self) -> bool:
        """Some wireless buttons have no hold. Whoever has one may have no switch on the panel."""
        return not self.config.switch.topic or self.button_can_hold or SWITCH in self._usable

    def counted_on(self, now_s: float) -> tuple[str, ...]:
        """Nothing tells of an unplugged switch or a failed thumb, so only use lets a hand stand in for anything."""
        stands_in = self.config.amplifier.has_eeg or bool(self.config.switch.topic or self.fault)
        return tuple(hand for hand in self.working if not stands_in or self.is_vouched_for(hand, now_s))

    def is_the_persons(self, event: SwitchMoved | ButtonMoved | Touched | Pointed) -> bool:
        """Only a device that the config names is taken to be the person's."""
        if isinstance(event, Touched):
            return self.config.panel.takes_touches
        return self.config.switch.enabled and (self.config.switch.scan == "pointer" or not isinstance(event, Pointed))

    def take(self, event: SwitchMoved | ButtonMoved | Touched) -> None:
        if isinstance(event, Touched):
            self._gestures.append((TOUCH, event))
            return
        hand = BUTTON if isinstance(event, ButtonMoved) else SWITCH
        switch = self._switches[hand][event.is_second and self.config.switch.scan == "step"]
        self._gestures += [(hand, switch.settle(event.at_s, self.config)), (hand, switch.take(event, self.config))]

    def settle(self, now_s: float, panel_heard_s: float) -> None:
        """A release that is held up on its way must not turn a press into a hold, so the panel's own time counts."""
        for hand, known_s in ((SWITCH, min(now_s, panel_heard_s)), (BUTTON, now_s)):
            self._gestures += [(hand, switch.settle(known_s, self.config)) for switch in self._switches[hand]]

    def gestures(self, now_s: float) -> list[Gesture]:
        """Returns the new gestures."""
        gestures, self._gestures = [Gesture(hand, made) for hand, made in self._gestures if made], []
        for hand, _ in gestures:
            self.note_use(hand, now_s)
        for hand in self._switches:
            if not self._is_sound(hand) and self.is_vouched_for(hand, now_s):  # until the person has pressed it again
                self.used_s = {**self.used_s, hand: now_s - 2 * _VOUCHES_S}
        return gestures

    def is_vouched_for(self, hand: str, now_s: float) -> bool:
        """A stored time can lie ahead, where the wall clock has been set back."""
        return abs(now_s - self.used_s.get(hand, -math.inf)) < _VOUCHES_S

    @property
    def kept_used_s(self) -> Mapping[str, float]:
        """These times are stored. After a restart, a button that has stayed down or gone flat would never say so."""
        is_spent = any(switch.position is Position.SPENT for switch in self._switches[BUTTON])
        is_in_doubt = is_spent or self.button_condition == "flat"
        if is_in_doubt and BUTTON in self.used_s:
            return {**self.used_s, BUTTON: self.used_s[BUTTON] - _VOUCHES_S}
        return self.used_s

    def note_use(self, hand: str, now_s: float) -> None:
        if not 0 <= now_s - self.used_s.get(hand, -math.inf) < _NOTED_EVERY_S:
            self.used_s = {**self.used_s, hand: now_s}

    @property
    def fault(self) -> str:
        settings, switches = self.config.switch, self._every_switch
        if any(switch.is_stuck for switch in switches):
            return _STUCK
        if any(switch.is_chattering for switch in switches):
            return _CHATTERING
        if settings.enabled and settings.topic and self.broker_works and self.button_condition != "fine":
            return _BY_CONDITION[self.button_condition]
        if not self.panel.capacity:
            return ""
        if settings.enabled and not self.can_press:
            return _UNHEARD if settings.topic else _NO_SWITCH
        return _NO_TOUCH if self.config.panel.takes_touches and not self.can_touch else ""

    def fields(self, step_s: float) -> dict[str, Any]:
        """Returns the fields that go into the status."""
        switches = self._every_switch
        switch = {
            "works": self.working[:1] in ((SWITCH,), (BUTTON,)),
            "down": any(switch.position is not Position.UP for switch in switches),
            "presses": sum(switch.presses for switch in switches),
            "holds": sum(switch.holds for switch in switches),
            "can_hold": self.can_hold,
            "step_s": step_s,
        }
        return {"switch": switch if self.config.switch.enabled else None, "touch": self.can_touch}
