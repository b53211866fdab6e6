"""Makes presses and holds of a switch's edges, and of touches, allowing for a tremor."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from p300d.config.schema import Config
from p300d.engine.events import SwitchMoved, Touched

_BOUNCE_S = 0.1  # a shaking thumb lets go for so long, and means to hold on
_STUCK_S = 30.0


@dataclass(frozen=True)
class Press:
    began_s: float
    touched: int | None = None  # the cell; a switch has none
    shown_s: float = math.inf  # the latest screen that had reached the panel


class Held:
    """Long enough to call for help."""


class Position(Enum):
    UP = auto()
    DOWN = auto()
    SPENT = auto()  # down, and it has called for help


class Switch:
    def __init__(self) -> None:
        self.position = Position.UP
        self.presses = 0  # of the switch itself that counted, for a caregiver who is testing it
        self._down_s, self._up_s, self._shown_s = -math.inf, math.inf, math.inf
        self._pressed_s = -math.inf  # the end of the last, whether or not it counted

    def is_stuck(self, now_s: float) -> bool:
        return self.position is Position.SPENT and now_s - self._down_s > _STUCK_S

    def lose(self) -> None:
        """The panel has gone, and with it any word of a release."""
        self.position, self._up_s = Position.UP, math.inf

    def take(self, event: SwitchMoved | Touched, config: Config) -> Press | Held | None:
        """After `settle` at the event's time."""
        if isinstance(event, Touched):
            return self._counted(Press(event.at_s, event.cell, event.shown_s), event.at_s, config)
        if event.motion == "hold":
            return Held()
        if event.motion == "press":
            return self._counted(Press(event.at_s), event.at_s, config)
        if event.motion == "down" and self.position is Position.UP:
            self.position, self._down_s, self._shown_s = Position.DOWN, event.at_s, event.shown_s
        self._up_s = min(self._up_s, event.at_s) if event.motion == "up" and self.position != Position.UP else math.inf
        return None

    def settle(self, now_s: float, config: Config) -> Press | Held | None:
        """A press is one only once it is let go, since a hold must choose nothing."""
        up_s = self._up_s
        held_s = min(now_s, up_s) - self._down_s
        if self.position is Position.DOWN and held_s >= config.switch.help_after_s:
            self.position = Position.SPENT
            return Held()
        if now_s - up_s < _BOUNCE_S:
            return None
        is_a_press = self.position is Position.DOWN and held_s >= config.panel.least_press_s
        if self.position is Position.SPENT:
            self._pressed_s = up_s
        self.lose()
        return self._counted(Press(self._down_s, shown_s=self._shown_s), up_s, config) if is_a_press else None

    def _counted(self, press: Press, ended_s: float, config: Config) -> Press | None:
        """A tremor that goes on is one press, however long it lasts."""
        is_a_repeat, self._pressed_s = press.began_s - self._pressed_s < config.panel.ignore_repeats_s, ended_s
        self.presses += not is_a_repeat and press.touched is None
        return None if is_a_repeat else press
