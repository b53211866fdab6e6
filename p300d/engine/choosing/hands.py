"""Whatever movement is left: whether a switch or a touch can be counted on, and what has come from them."""

from typing import Any

from p300d.config.schema import Config
from p300d.engine.choosing.switch import Held, Position, Press, Switch
from p300d.engine.events import PanelReady, SwitchMoved, Touched
from p300d.errors import Coded

_STUCK = Coded("The switch is stuck down. Move whatever lies on it, or unplug it.", "switch stuck")
_NO_SWITCH = Coded(
    "The panel takes no switch. Reload the tablet's page, upload the new firmware, or set topic under [switch].",
    "no switch",
)
_UNHEARD = Coded("The wireless switch cannot be heard while the broker is away.", "switch unheard")
_NO_TOUCH = Coded("The panel takes no touches. Use the tablet's page, and reload it if it is open.", "no touch")


class Hands:
    def __init__(self, config: Config) -> None:
        self.config, self.panel = config, PanelReady(0, False)
        self.broker_works = self.panel_works = True
        self.switch = Switch()
        self._gestures: list[Press | Held | None] = []
        self._is_stuck = False
        self._has_moved_without_broker = False

    @property
    def can_press(self) -> bool:
        settings = self.config.switch
        # Any tablet takes a switch. Whoever has a wireless button may have none on it.
        is_plugged_in = self._has_moved_without_broker or not settings.topic
        on_the_panel = "switch" in self.panel.inputs and is_plugged_in and not self._is_stuck
        return settings.enabled and (on_the_panel or self._hears_a_button)

    @property
    def _hears_a_button(self) -> bool:
        return bool(self.config.switch.topic) and self.broker_works

    @property
    def can_call(self) -> bool:
        """By a hold, which needs nothing shown. But a switch on a panel is gone with it."""
        return self.can_press and (self.panel_works or self._hears_a_button)

    @property
    def can_touch(self) -> bool:
        return self.config.panel.touch and "touch" in self.panel.inputs

    @property
    def can_choose(self) -> bool:
        return self.can_press or self.can_touch

    @property
    def is_pressing(self) -> bool:
        return self.switch.position is Position.DOWN

    def take(self, event: SwitchMoved | Touched) -> None:
        """Only what the config names is the person's."""
        if self.config.panel.touch if isinstance(event, Touched) else self.config.switch.enabled:
            self._has_moved_without_broker |= isinstance(event, SwitchMoved) and not self.broker_works
            self._gestures += [self.switch.settle(event.at_s, self.config), self.switch.take(event, self.config)]

    def gestures(self, now_s: float) -> list[Press | Held]:
        """Since the last call."""
        gestures, self._gestures = [*self._gestures, self.switch.settle(now_s, self.config)], []
        self._is_stuck = self.switch.is_stuck(now_s)
        return [gesture for gesture in gestures if gesture]

    @property
    def fault(self) -> str:
        switch = self.config.switch
        if not self.panel.capacity:
            return ""
        if self._is_stuck:
            return _STUCK
        if switch.enabled and not self.can_press:
            return _UNHEARD if switch.topic else _NO_SWITCH
        return _NO_TOUCH if self.config.panel.touch and not self.can_touch else ""

    @property
    def fields(self) -> dict[str, Any]:
        """As in the status."""
        is_down = self.switch.position is not Position.UP
        switch = {"works": self.can_call, "down": is_down, "presses": self.switch.presses}
        return {"switch": switch if self.config.switch.enabled else None, "touch": self.can_touch}
