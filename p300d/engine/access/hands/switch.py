"""Makes gestures of a switch's edges, by the times at which they happened, allowing for slips and a tremor.

Edges with only short gaps between them are one gesture. It is judged once it has ended, since whatever might have been
a hold must never choose. The tablet's calls.js keeps the same rule for a hold.
"""

import math
from enum import Enum, auto

from p300d.config.schema import Config
from p300d.engine.events import ButtonMoved, Pressed, SwitchMoved

_SLIP_S, _LONG_SLIP_S, _LONG_S = 0.3, 0.6, 1.0  # A thumb that has been down for long may slip off for longer.
_HELD_SHARE, _MAYBE_HELD_SHARE = 0.6, 0.5  # of a gesture's time. A tremor is down for less.
_NEARLY_A_HOLD = 2 / 3  # of `help_after_s`
_BETWEEN_STEPS_S = 0.1  # One step too many costs little.
_LONGEST_TREMOR_S = 10.0
_STUCK_S = 30.0  # down, or chattering, for so long
_STILL_S = 1.5  # someone who is choosing leaves the switch alone for this long, at least once in a selection


class Hold(Enum):
    FULL = auto()  # It calls for help.
    DOUBTFUL = auto()  # It was too long for a press and too short for a call, or its length is not known.


class Position(Enum):
    UP = auto()
    DOWN = auto()  # or let go so lately that it may only have slipped
    SPENT = auto()  # likewise, and it has called for help


class Switch:
    def __init__(self, *, is_second: bool = False) -> None:
        self.position, self.is_second = Position.UP, is_second
        self.presses = self.holds = 0  # that counted, for a caregiver who is testing it
        self.is_stuck = self.is_chattering = False
        self._restless_from_s = self._moved_s = -math.inf
        self._first = SwitchMoved("down", -math.inf)  # edge of this gesture
        self._down_s, self._up_s = -math.inf, math.inf  # its latest edges
        self._lost_down_s = math.inf
        self._closed_s = 0.0  # for which it was down before those
        self._pressed_s = -math.inf  # the end of the last press, whether or not it counted

    @property
    def is_sound(self) -> bool:
        return not (self.is_stuck or self.is_chattering)

    def lose(self) -> None:
        """Word of a release may have been lost, so time alone must make no hold. The release itself still can."""
        if self.position is Position.DOWN and self._up_s == math.inf:
            self._lost_down_s = self._first.at_s
        self._end()

    def _end(self) -> None:
        self.position, self._up_s = Position.UP, math.inf

    def spend(self) -> None:
        """If it is down, that has been taken for a call, and letting go must choose nothing."""
        if self.position is Position.DOWN:
            self.position, self.holds = Position.SPENT, self.holds + 1

    def take(self, event: SwitchMoved | ButtonMoved, config: Config) -> Pressed | Hold | None:
        """Call `settle` with the event's time first."""
        is_pressed_anew = isinstance(event, ButtonMoved) and event.motion != "up" and self._up_s == math.inf
        if is_pressed_anew and self.position is Position.SPENT:
            self._end()  # unlike a panel, a button never repeats itself, so it must have been let go meanwhile
        is_closed = self.position is not Position.UP and self._up_s == math.inf
        if isinstance(event, ButtonMoved) or not (event.motion == "down" and is_closed):
            self._note_movement(event.at_s)
        lost_s, self._lost_down_s = event.at_s - self._lost_down_s, math.inf
        match event.motion:
            case "up" if isinstance(event, SwitchMoved) and event.is_timed and not is_closed:
                return Hold.FULL if config.switch.help_after_s <= lost_s < _STUCK_S else None
            case "hold":
                self.holds += self.position is Position.UP
                self.spend()
                return Hold.FULL
            case "press":
                return self._counted(event.at_s, event.at_s, math.inf, config)
            case "down" if self.position is Position.UP:
                self._first = event if isinstance(event, SwitchMoved) else SwitchMoved("down", event.at_s)
                self.position, self._down_s, self._closed_s = Position.DOWN, event.at_s, 0.0
            case "down" if not is_closed:
                self._closed_s += self._up_s - self._down_s
                self._down_s, self._up_s = max(event.at_s, self._up_s), math.inf
            case "up" if is_closed:
                self._up_s = max(event.at_s, self._down_s)
                is_long_enough = self._up_s - self._down_s >= config.panel.least_press_s
                if self._only_steps(config) and self.position is Position.DOWN and is_long_enough:
                    return self._counted(self._down_s, self._up_s, math.inf, config)
        return None

    def _only_steps(self, config: Config) -> bool:
        """A step chooses nothing, so it need not wait to be told from a hold."""
        return self.is_second and config.switch.scan == "step"

    def settle(self, known_s: float, config: Config) -> Pressed | Hold | None:
        """Judges the gesture, given that every edge up to `known_s` has come."""
        first, up_s, hold_s = self._first, self._up_s, config.switch.help_after_s
        self.is_stuck = self.position is Position.SPENT and known_s - first.at_s > _STUCK_S
        self.is_chattering &= known_s - self._moved_s < 2 * _STILL_S
        if self.position is Position.UP:
            return None
        ended_s = min(known_s, up_s)
        lasted_s, closed_s = ended_s - first.at_s, self._closed_s + ended_s - self._down_s
        if self.position is Position.DOWN and lasted_s >= hold_s and closed_s >= _HELD_SHARE * lasted_s:
            self.spend()
            return Hold.FULL
        if known_s - up_s < (_LONG_SLIP_S if closed_s >= _LONG_S else _SLIP_S):
            return None
        is_spent = self.position is Position.SPENT
        self._end()
        if is_spent:
            self._pressed_s = up_s
        if is_spent or closed_s < config.panel.least_press_s or self._only_steps(config) or self.is_chattering:
            return None
        is_nearly_held = lasted_s >= _NEARLY_A_HOLD * hold_s and closed_s >= _MAYBE_HELD_SHARE * lasted_s
        if is_nearly_held or lasted_s > _LONGEST_TREMOR_S or not first.is_timed:
            return Hold.DOUBTFUL
        return self._counted(first.at_s, up_s, first.shown_s, config)

    def _note_movement(self, at_s: float) -> None:
        if at_s - self._moved_s >= _STILL_S:
            self._restless_from_s = at_s
        self._moved_s = at_s
        self.is_chattering |= at_s - self._restless_from_s > _STUCK_S

    def _counted(self, began_s: float, ended_s: float, shown_s: float, config: Config) -> Pressed | None:
        is_quick = self._only_steps(config) and "ignore_repeats_s" not in config.panel.model_fields_set
        least_gap_s = _BETWEEN_STEPS_S if is_quick else config.panel.ignore_repeats_s
        is_a_repeat, self._pressed_s = began_s - self._pressed_s < least_gap_s, ended_s
        self.presses += not is_a_repeat
        is_void = is_a_repeat or self.is_chattering
        return None if is_void else Pressed(began_s, ended_s, shown_s, only_steps=self._only_steps(config))
