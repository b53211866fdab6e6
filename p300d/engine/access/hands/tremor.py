"""Tells a tremor from a touch that was meant. Only a touch on the same spot as the last can be one.

Touches on one spot, with no pause between them, are a run. On most cells only the first of a run is meant. On a key, a
repeat may be a double letter, and this person's rhythm and habits decide.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from p300d.config.schema import PanelSettings
from p300d.engine.access.hands.habits import Habits
from p300d.engine.paradigms.layouts import cells_under
from p300d.engine.screen import Screen
from p300d.language import keys
from p300d.menus import Item

_PAUSE_S = 1.5  # which ends a run, as it outlasts a slow hand's double tap
_TRIES_AGAIN_S = 0.9  # after a touch that chose nothing
_ANYWHERE_IN_A_CELL = 0.45  # of it, to each side of its centre
_BOUNCE_S = 0.12
_IN_RHYTHM = 0.6  # of the time that they take from one key to another
_INSISTS_S = 4.0  # Whoever taps a call for so long means it, however it came under their finger.
_REMEMBERED_RUNS, _RUNS_OF_A_STEADY_HAND = 50, 8
_STEADY_SHARE, _SHAKY_SHARE = 0.1, 0.2  # of runs, that have a tremor


class Tap(NamedTuple):
    at_s: float
    screen: Screen
    cell: int

    @property
    def item(self) -> Item:
        return self.screen.cells[self.cell]


class Tremor:
    def __init__(self, habits: Habits) -> None:
        self._habits = habits
        self._run: list[Tap] = []  # its first tap, and its latest ones
        self._doubled = self._shook = False  # in that run: whether a repeat was taken, and whether one was not
        self._has_chosen = True  # by its first tap
        self._travels_s: deque[float] = deque([math.inf], maxlen=3)

    def is_meant(self, tap: Tap, settings: PanelSettings) -> bool:
        last = self._run[-1] if self._run else None
        gap_s = abs(tap.at_s - last.at_s) if last else math.inf  # Two fingers may lift in either order.
        is_on_the_spot = last and tap.cell in cells_under(tap.screen, last.screen, last.cell, _ANYWHERE_IN_A_CELL)
        if not is_on_the_spot or gap_s >= max(_PAUSE_S, settings.ignore_repeats_s):
            self._end_run(tap)
            if not is_on_the_spot:
                self._travels_s.append(gap_s)
            return True
        first, self._run = self._run[0], [self._run[0], *self._run[1:][-1:], tap]
        insists = tap.item.calls and tap.item != first.item and tap.at_s - first.at_s >= _INSISTS_S
        if insists or (not self._has_chosen and tap.at_s - first.at_s >= _TRIES_AGAIN_S):
            self._run, self._has_chosen = [tap], True
            return True
        is_meant = self._has_chosen and tap.item == first.item and not self._shook
        is_meant = is_meant and self._is_a_double(tap, gap_s, settings)
        self._doubled, self._shook = self._doubled or is_meant, self._shook or not (is_meant or gap_s < _BOUNCE_S)
        return is_meant

    def chose_nothing(self) -> None:
        """Call this when a touch that was no tremor is ignored for another reason."""
        self._has_chosen = False

    def _is_a_double(self, tap: Tap, gap_s: float, settings: PanelSettings) -> bool:
        kept, item = self._habits.kept, tap.item
        is_a_key = tap.screen.text is not None
        goes_on = item.repeat or (is_a_key and item.id in (keys.DELETE, *keys.DIGITS))
        if not (goes_on or (is_a_key and keys.is_often_doubled(item.id) and not self._doubled)):
            return False
        if gap_s < (settings.ignore_repeats_s if "ignore_repeats_s" in settings.model_fields_set else _BOUNCE_S):
            return False
        if kept.shaky_runs > _SHAKY_SHARE * kept.runs and gap_s < 2 * kept.tremor_gap_s:
            return False
        is_steady = kept.runs >= _RUNS_OF_A_STEADY_HAND and kept.shaky_runs <= _STEADY_SHARE * kept.runs
        return is_steady or gap_s >= _IN_RHYTHM * min(self._travels_s)

    def _end_run(self, tap: Tap) -> None:
        """The next touch shows whether the run was read rightly: they delete a false double, and repeat a lost one."""
        run, kept = self._run, self._habits.kept
        if run:
            was_lost = self._shook and len(run) == 2 and tap.item == run[0].item and tap.screen.text is not None
            was_false = self._doubled and tap.item.id == keys.DELETE != run[0].item.id
            is_shaky = len(run) > 1 and (was_false or not (was_lost or (self._doubled and not self._shook)))
            gap_s = run[-1].at_s - run[-2].at_s if is_shaky else kept.tremor_gap_s
            left = 1 - 1 / _REMEMBERED_RUNS
            self._habits.kept = replace(
                kept,
                runs=kept.runs * left + (_RUNS_OF_A_STEADY_HAND if was_lost else 1),
                shaky_runs=kept.shaky_runs * left + is_shaky,
                tremor_gap_s=(gap_s + (kept.tremor_gap_s or gap_s)) / 2,
            )
        self._run, self._doubled, self._shook, self._has_chosen = [tap], False, False, True
