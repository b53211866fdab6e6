"""Makes presses and holds of a switch's edges, and of touches, allowing for a tremor."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from p300d.config.schema import Config
from p300d.engine.events import ButtonMoved, SwitchMoved, Touched

_BOUNCE_S = 0.1  # a shaking thumb lets go for so long, and means to hold on
_STUCK_S = 30.0  # down, or chattering, for so long
_STILL_S = 1.5  # someone who is choosing leaves the switch alone for this long, at least once in a selection


@dataclass(frozen=True)
class Press:
    began_s: float
    touched: int | None = None  # the cell; a switch has none
    shown_s: float = math.inf  # the latest screen that had reached the panel


class Held:
    """The switch was held for long enough to call for help."""


class Position(Enum):
    UP = auto()
    DOWN = auto()
    SPENT = auto()  # down, and it has called for help


class Switch:
    def __init__(self) -> None:
        self.position = Position.UP
        self.presses = 0  # of the switch itself that counted, for a caregiver who is testing it
        self.is_stuck = self.is_chattering = False
        self._restless_from_s = self._moved_s = -math.inf
        self._down_s, self._up_s, self._shown_s = -math.inf, math.inf, math.inf
        self._pressed_s = -math.inf  # the end of the last, whether or not it counted

    @property
    def is_sound(self) -> bool:
        return not (self.is_stuck or self.is_chattering)

    def lose(self) -> None:
        """Any word of a release has been lost."""
        self.position, self._up_s = Position.UP, math.inf

    def spend(self) -> None:
        """If it is down, that has been taken for a call, and letting go must choose nothing."""
        if self.position is Position.DOWN:
            self.position = Position.SPENT

    def take(self, event: SwitchMoved | ButtonMoved | Touched, config: Config) -> Press | Held | None:
        """Call `settle` with the event's time first."""
        if isinstance(event, Touched):
            return self._counted(Press(event.at_s, event.cell, event.shown_s), event.at_s, config)
        is_pressed_anew = isinstance(event, ButtonMoved) and event.motion != "up" and self._up_s == math.inf
        if is_pressed_anew and self.position is Position.SPENT:
            self.lose()  # unlike a panel, a button never repeats itself, so it must have been let go meanwhile
        if event.motion != "down" or self.position is Position.UP or self._up_s < math.inf:
            self._note_movement(event.at_s)
        if event.motion == "hold":
            self.spend()
            return Held()
        if event.motion == "press":
            return self._counted(Press(event.at_s), event.at_s, config)
        if event.motion == "down" and self.position is Position.UP:
            self.position, self._down_s = Position.DOWN, event.at_s
            self._shown_s = event.shown_s if isinstance(event, SwitchMoved) else math.inf
        self._up_s = min(self._up_s, event.at_s) if event.motion == "up" and self.position != Position.UP else math.inf
        return None

    def settle(self, now_s: float, config: Config) -> Press | Held | None:
        """A press is one only once it is let go, since a hold must choose nothing."""
        self.is_stuck = self.position is Position.SPENT and now_s - self._down_s > _STUCK_S
        self.is_chattering &= now_s - self._moved_s < 2 * _STILL_S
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

    def _note_movement(self, at_s: float) -> None:
        if at_s - self._moved_s >= _STILL_S:
            self._restless_from_s = at_s
        self._moved_s = at_s
        self.is_chattering |= at_s - self._restless_from_s > _STUCK_S

    def _counted(self, press: Press, ended_s: float, config: Config) -> Press | None:
        """A tremor that goes on is one press, however long it lasts."""
        is_a_repeat, self._pressed_s = press.began_s - self._pressed_s < config.panel.ignore_repeats_s, ended_s
        self.presses += not is_a_repeat and press.touched is None
        return None if is_a_repeat or (self.is_chattering and press.touched is None) else press
