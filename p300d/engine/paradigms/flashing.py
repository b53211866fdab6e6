"""Runs the flashes of one selection: plans them ahead, and places those that really lit in the signal."""

import math
from bisect import insort
from itertools import count
from typing import NamedTuple

import numpy as np

from p300d.arrays import Floats
from p300d.config.schema import PanelSettings
from p300d.decoding.paradigms import GRID, TIMINGS
from p300d.engine.effects import CancelFlashes, Emit, ScheduleFlash
from p300d.engine.events import FlashLit
from p300d.engine.paradigms.base import Preview
from p300d.engine.paradigms.planner import Planner
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.screen import Screen
from p300d.engine.timeline import Timeline
from p300d.recording.types import UNKNOWN, Flash

_DARK_ID = "~dark"  # stands for a turn in which nothing was lit
_AHEAD_S = 0.4
_LEAST_AHEAD_S = 0.02
_MOST_UNREPORTED = 64  # a question may stay open for hours, before a panel that reports nothing


class Flasher:
    def __init__(self, settings: PanelSettings, timeline: Timeline, rng: np.random.Generator, emit: Emit) -> None:
        self._settings, self._timeline, self._rng, self._emit = settings, timeline, rng, emit
        self._numbers = count()
        self._planner: Planner | None = None
        self._ids: list[str] = []
        self._cells: tuple[int | None, ...] = ()  # for each of the planner's
        self._previews: list[tuple[float, Preview]] = []  # each with its onset
        self._soa_s = self._flash_s = 0.0
        self._hears_the_dark = False
        self._target = UNKNOWN
        self._selection = -1
        self._slots = 0
        self._scheduled: dict[int, tuple[int, ...]] = {}
        self._lit: list[tuple[float, tuple[int, ...]]] = []  # waiting for their samples
        self.next_onset_s = 0.0
        self.last_ends_s = -math.inf  # of those scheduled
        self.quiet_until_s = -math.inf  # none begins before, while the person is told something

    def begin(self, screen: Screen, first_onset_s: float, target: str = UNKNOWN) -> None:
        self.stop()
        self._cells = screen.slots or tuple(range(len(screen.cells)))
        paradigm, settings = PARADIGMS[screen.presentation], self._settings
        self._planner = paradigm.planner(screen, settings, self._rng)
        self._soa_s, self._flash_s = paradigm.soa_s(settings), paradigm.flash_s(settings)
        self._ids = screen.ids
        # At rest, the person's own responses would else be most of what the decoder hears, and pass for the background.
        # Off the grid even an item that is ignored draws a large response, so the dark is no measure of it.
        self._hears_the_dark = screen.presentation == GRID
        self._target = target
        self._selection += 1
        self._slots = 0
        self.next_onset_s = first_onset_s

    def open(self, screen: Screen, now_s: float) -> None:
        """Begins after the time that the person needs to take the screen in."""
        opening = PARADIGMS[screen.presentation].opening(screen)
        self.begin(screen, now_s + opening.lasts_s)
        self._previews = [(now_s + preview.after_s, preview) for preview in opening.previews]

    @property
    def slowness(self) -> float:
        """It is this SOA over the grid's usual one. Whatever waits for the person waits that much longer."""
        return max(1.0, self._soa_s / TIMINGS[GRID].soa_s)

    def stop(self) -> None:
        is_lighting = self._planner is None and self.last_ends_s > -math.inf
        if self._scheduled or is_lighting:
            self._emit(CancelFlashes())
        self._planner, self._scheduled, self._lit, self._previews = None, {}, [], []
        self.last_ends_s = -math.inf

    def is_due(self, now_s: float) -> bool:
        """Says whether `plan` would choose a flash."""
        return max(self.next_onset_s, self.quiet_until_s) <= now_s + _AHEAD_S

    def plan(self, now_s: float, rounds: float, posterior: Floats | None = None) -> bool:
        """Schedules the flashes that are near, and returns True once `rounds` rounds are scheduled."""
        assert self._planner is not None
        if self.quiet_until_s > now_s + _AHEAD_S:
            return False
        self._put_off(self.quiet_until_s - (self._previews[0][0] if self._previews else self.next_onset_s))
        while self._previews and self._previews[0][0] <= now_s + _AHEAD_S:
            onset_s, preview = self._previews.pop(0)
            onset_s = max(onset_s, now_s + _LEAST_AHEAD_S)
            self._schedule(ScheduleFlash(next(self._numbers), onset_s, preview.duration_s, preview.cells))
        while self._slots < rounds * self._planner.round_length:
            if not self.is_due(now_s):
                return False
            # After a hiccup the rhythm resumes later: catching up would flash too fast.
            self.next_onset_s = max(self.next_onset_s, now_s + _LEAST_AHEAD_S)
            turns = self._next_turns(self._planner, posterior)
            if cells := tuple(cell for cell in turns if cell is not None):
                number = next(self._numbers)
                self._scheduled[number] = cells
                self._scheduled.pop(number - _MOST_UNREPORTED, None)
                self._schedule(ScheduleFlash(number, self.next_onset_s, self._flash_s, cells))
            elif turns and self._hears_the_dark:
                insort(self._lit, (self.next_onset_s, ()))
            self._slots += 1
            self.next_onset_s += self._soa_s
        return True

    def light(self, cells: tuple[int, ...], onset_s: float, duration_s: float) -> None:
        """Lights the cells steadily, which gives no evidence."""
        self._schedule(ScheduleFlash(next(self._numbers), onset_s, duration_s, cells))

    def _put_off(self, delay_s: float) -> None:
        if delay_s > 0:
            self._previews = [(onset_s + delay_s, preview) for onset_s, preview in self._previews]
            self.next_onset_s += delay_s

    def _schedule(self, flash: ScheduleFlash) -> None:
        self.last_ends_s = flash.onset_s + flash.duration_s
        self._emit(flash)

    def _next_turns(self, planner: Planner, posterior: Floats | None) -> list[int | None]:
        if posterior is not None:
            posterior = np.array([0.0 if cell is None else posterior[cell] for cell in self._cells])
        return [self._cells[turn] for turn in planner.next(posterior)]

    @property
    def rounds(self) -> float:
        """So many rounds have been scheduled so far."""
        return self._slots / self._planner.round_length if self._planner else 0.0

    @property
    def all_placed(self) -> bool:
        return not self._scheduled and not self._lit

    def report(self, lit: FlashLit) -> None:
        if (cells := self._scheduled.pop(lit.number, None)) is not None:
            insort(self._lit, (lit.onset_s, cells))

    def placed(self) -> list[Flash]:
        """Returns the flashes and dark turns whose samples have newly come. One in a break is dropped."""
        flashes = []
        while self._lit and self._lit[0][0] <= self._timeline.latest_s:
            onset_s, cells = self._lit.pop(0)
            if (signal_s := self._timeline.signal_time(onset_s)) is not None:
                items = tuple(self._ids[cell] for cell in cells) or (_DARK_ID,)
                flashes.append(Flash(signal_s, self._flash_s, self._selection, items, self._target))
        return flashes


class Rig(NamedTuple):
    """Everyday use and calibration share these parts, to present stimuli and to place them in the EEG."""

    channels: tuple[str, ...]
    timeline: Timeline
    flasher: Flasher
    rng: np.random.Generator
    emit: Emit
