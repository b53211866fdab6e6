"""Calibration and trial share this base, which checks the electrodes, cues targets, and keeps the recording."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import Model
from p300d.decoding.paradigms import TIMINGS
from p300d.engine.effects import RecordFlash
from p300d.engine.events import Trained
from p300d.engine.paradigms.flashing import Rig
from p300d.engine.paradigms.layouts import FEWEST_CELLS, filled, free_cells
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.screen import Screen
from p300d.errors import Coded
from p300d.locale.phrase import Phrase
from p300d.menus import Item
from p300d.recording.types import Flash, Recording

ROUNDS = 6
_FIX_ELECTRODES_S = 15.0  # then it goes on without them
_MOST_STALLED_S = 90.0
_FIRST_CUE_S, _SETTLE_S, _TAIL_S = 4.0, 0.5, 1.5
_EPOCH_MARGIN_S = 0.04  # the last flash's response must be in the recording too

training_numbers = count()


@dataclass(frozen=True)
class Result:
    words: str
    model: Model | None = None  # None: the model in use stays
    trial: Mapping[str, Any] | None = None  # what was found, by presentation


class Cueing(ABC):
    def __init__(self, rig: Rig, blank: Screen, now_s: float) -> None:
        """`blank` is a screen of fillers, but for the call for help."""
        self.screen = Screen(note=Phrase("Checking the electrodes."), progress=0.0)
        self.advice = ""  # for the caregiver
        self.cued: int | None = None  # last
        self.placed: list[Flash] = []  # for the caller to empty
        self.result: Result | None = None
        self.unusable: frozenset[str] | None = None  # None until the signal has been judged
        self._channels, self._timeline, self._flasher, self._rng, self._emit = rig
        self._first_sample = rig.timeline.sample_count
        self._chunks: list[Floats] = []
        self._segment_starts = {0}
        self._flashes: list[Flash] = []
        self._fresh: list[Flash] | None = None  # those of the selection under way
        self._targets: list[int] = []
        self._left_out: set[str] = set()
        self._selections = 0
        self._began_s = self._progressed_s = self._cue_ends_s = now_s
        self.lay_out(blank)

    @property
    @abstractmethod
    def _wants_more(self) -> bool: ...

    @abstractmethod
    def _selection_done(self) -> None: ...

    @abstractmethod
    def judge(self, trained: Trained) -> None: ...

    def lay_out(self, blank: Screen) -> None:
        """Call this only while no selection is under way."""
        self._numbered, self._targets, self.cued = free_cells(blank), [], None
        numbers = {cell: Item(str(number), str(number)) for number, cell in enumerate(self._numbered, 1)}
        board = filled(blank, numbers, Phrase("Calibration"))
        self.screen = replace(board, note=self.screen.note, progress=self.screen.progress)

    def take(self, samples_uv: Floats, new_segment: bool) -> None:
        """`samples_uv` is (samples, channels). Call before the timeline has them."""
        if new_segment:
            self._segment_starts.add(self._timeline.sample_count - self._first_sample)
        self._chunks.append(samples_uv)

    def interrupt(self, now_s: float) -> None:
        """Drops the selection under way: the person may not have seen its cue, or its flashes."""
        self._flasher.stop()
        self._fresh = None
        self.watch(now_s)

    def watch(self, now_s: float) -> None:
        """The person must not be left in a calibration that cannot go on."""
        if now_s - self._progressed_s > _MOST_STALLED_S and self.result is None:
            words = "Calibration gave up, as it could not go on. Fix any fault shown, and try again."
            self.result = Result(Coded(words, "calibration failed"))

    def step(self, now_s: float) -> None:
        self.watch(now_s)
        if self._fresh is not None:
            self._flash(self._fresh, now_s)
        elif self.unusable is None:
            return
        elif self.unusable and not self._selections and now_s - self._began_s < _FIX_ELECTRODES_S:
            names = ", ".join(name for name in self._channels if name in self.unusable)
            self.advice = Coded(
                f"No signal from {names}. Add gel, or press it in place.", "electrodes off", names=names
            )
            self.screen = replace(self.screen, note=Phrase("No signal from {electrodes}.", electrodes=names))
        elif self._wants_more:
            self._cue(now_s)

    def _cue(self, now_s: float) -> None:
        self._targets = self._targets or [int(cell) for cell in self._rng.permutation(self._numbered)]
        cell = self.cued = self._targets.pop()
        target, self.advice = self.screen.cells[cell], ""
        paradigm = PARADIGMS[self.screen.presentation]
        self.screen = replace(self.screen, state="cue", cell=cell, note=paradigm.cue(target))
        cue_s = paradigm.cue_s + paradigm.telling_s(self.screen)
        self._cue_ends_s = now_s + (cue_s if self._flashes else max(cue_s, _FIRST_CUE_S))
        self._fresh = []
        self._flasher.begin(self.screen, self._cue_ends_s + _SETTLE_S, target.id)

    def _flash(self, fresh: list[Flash], now_s: float) -> None:
        if self.screen.state == "cue" and now_s >= self._cue_ends_s:
            self.screen = replace(self.screen, state="ready", cell=None)
        placed = self._flasher.placed()
        fresh += placed
        self.placed += placed
        if not self._flasher.plan(now_s, ROUNDS):
            return
        recorded_s = self._timeline.sample_count / self._timeline.rate_hz
        epoch_s = TIMINGS[self.screen.presentation].front_end.edges_s[-1] + _EPOCH_MARGIN_S
        has_last_epoch = all(flash.onset_s + epoch_s <= recorded_s for flash in fresh[-1:])
        if not (self._flasher.all_placed and has_last_epoch) and now_s < self._flasher.next_onset_s + _TAIL_S:
            return
        self.interrupt(now_s)
        if len(fresh) < ROUNDS * FEWEST_CELLS / 2:
            return
        for flash in fresh:
            self._emit(RecordFlash(flash))
        self._flashes += fresh
        self._left_out |= self.unusable or set()
        self._selections += 1
        self._progressed_s = now_s
        self._selection_done()

    def _recording(self) -> Recording | None:
        """Returns the recording of the electrodes that stayed on. Without any, it sets a result that says so."""
        columns = [column for column, name in enumerate(self._channels) if name not in self._left_out]
        if not columns:
            words = "Calibration failed: no electrode stayed on throughout. Fit the cap, and try again."
            self.result = Result(Coded(words, "calibration failed"))
            return None
        self._chunks = [np.vstack(self._chunks)]
        start_s = self._first_sample / self._timeline.rate_hz
        return Recording(
            tuple(self._channels[column] for column in columns),
            self._timeline.rate_hz,
            self._chunks[0][:, columns],
            tuple(sorted(self._segment_starts)),
            tuple(replace(flash, onset_s=flash.onset_s - start_s) for flash in self._flashes),
            "calibration",
        )
