"""Calibration: check the electrodes, cue targets, train as the recording grows, and stop once it is good enough."""

from dataclasses import dataclass, replace
from itertools import count
from statistics import NormalDist

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import Model, ModelQuality
from p300d.decoding.scales import is_convincing
from p300d.engine.effects import Emit, RecordFlash, Screen, Train
from p300d.engine.events import Trained
from p300d.engine.flashing import Flasher
from p300d.engine.layouts import FEWEST_CELLS, filled, free_cells, padded
from p300d.engine.timeline import Timeline
from p300d.locale.phrase import Phrase
from p300d.menus import Item
from p300d.recording.types import Flash, Recording

_MEND_ELECTRODES_S = 15.0  # then it goes on without them
_MOST_STALLED_S = 90.0
_CUE_S, _FIRST_CUE_S, _SETTLE_S, _TAIL_S = 1.3, 4.0, 0.5, 1.5
_ROUNDS = 6
_EPOCH_S = 0.85  # the last flash's response must be in the recording too
_FEWEST_SELECTIONS, _USUAL_SELECTIONS, _MOST_SELECTIONS = 5, 8, 30
_USABLE_S = 45.0  # a command. A model that is sure of its response is enough, as it goes on learning in use.
_CLEARLY_BETTER = 1.35  # in separation, on the same flashes

_training_numbers = count()


@dataclass(frozen=True)
class Result:
    words: str
    model: Model | None = None  # None: the model in use stays


class Calibration:
    def __init__(
        self,
        channels: tuple[str, ...],
        rival: Model | None,
        flasher: Flasher,
        timeline: Timeline,
        rng: np.random.Generator,
        emit: Emit,
        now_s: float,
        blank: Screen | None = None,
    ) -> None:
        """`blank` is a screen of fillers, but for the call for help."""
        self.screen = Screen(note=Phrase("Checking the electrodes."), progress=0.0)
        self.advice = ""  # for the caregiver
        self.cued: int | None = None  # last
        self.heard: list[Flash] = []  # for the caller to empty
        self.result: Result | None = None
        self.unusable: frozenset[str] | None = None  # None until the signal has been judged
        self._channels, self._rival = channels, rival
        self._flasher, self._timeline, self._rng, self._emit = flasher, timeline, rng, emit
        self._first_sample = timeline.sample_count
        self._chunks: list[Floats] = []
        self._segment_starts = {0}
        self._flashes: list[Flash] = []
        self._fresh: list[Flash] | None = None  # those of the selection under way
        self._targets: list[int] = []
        self._left_out: set[str] = set()
        self._selections = self._trained_on = 0
        self._training: int | None = None
        self._began_s = self._progressed_s = self._cue_ends_s = now_s
        self.lay_out(blank or padded({}, FEWEST_CELLS))

    def lay_out(self, blank: Screen) -> None:
        """Only while interrupted."""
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
            self.result = Result("Calibration gave up, as it could not go on. Mend any fault shown, and try again.")

    def step(self, now_s: float) -> None:
        self.watch(now_s)
        if self._fresh is not None:
            self._flash(self._fresh, now_s)
        elif self.unusable is None:
            return
        elif self.unusable and not self._selections and now_s - self._began_s < _MEND_ELECTRODES_S:
            names = ", ".join(name for name in self._channels if name in self.unusable)
            self.advice = f"No signal from {names}. Add gel, or press it in place."
            self.screen = replace(self.screen, note=Phrase("No signal from {electrodes}.", electrodes=names))
        elif self._selections < _MOST_SELECTIONS:
            self._cue(now_s)

    def _cue(self, now_s: float) -> None:
        self._targets = self._targets or [int(cell) for cell in self._rng.permutation(self._numbered)]
        cell = self.cued = self._targets.pop()
        target, self.advice = self.screen.cells[cell], ""
        note = Phrase("Look at {label}, and count its flashes.", label=target.label)
        self.screen = replace(self.screen, state="cue", cell=cell, note=note)
        self._cue_ends_s = now_s + (_CUE_S if self._selections else _FIRST_CUE_S)
        self._fresh = []
        self._flasher.begin(self.screen, self._cue_ends_s + _SETTLE_S, target.id)

    def _flash(self, fresh: list[Flash], now_s: float) -> None:
        if self.screen.state == "cue" and now_s >= self._cue_ends_s:
            self.screen = replace(self.screen, state="ready", cell=None)
        placed = self._flasher.placed()
        fresh += placed
        self.heard += placed
        if not self._flasher.plan(now_s, _ROUNDS):
            return
        recorded_s = self._timeline.sample_count / self._timeline.rate_hz
        has_last_epoch = all(flash.onset_s + _EPOCH_S <= recorded_s for flash in fresh[-1:])
        if not (self._flasher.all_placed and has_last_epoch) and now_s < self._flasher.next_onset_s + _TAIL_S:
            return
        self.interrupt(now_s)
        if len(fresh) < _ROUNDS * FEWEST_CELLS / 2:
            return
        for flash in fresh:
            self._emit(RecordFlash(flash))
        self._flashes += fresh
        self._left_out |= self.unusable or set()
        self._selections += 1
        self._progressed_s = now_s
        # It is not known how many selections it will take, so the bar slows as it fills.
        self.screen = replace(self.screen, progress=round(1 - 0.15 ** (self._selections / _USUAL_SELECTIONS), 2))
        self._train()

    def _train(self) -> None:
        if self._training is not None or self._selections < max(_FEWEST_SELECTIONS, self._trained_on + 1):
            return
        columns = [column for column, name in enumerate(self._channels) if name not in self._left_out]
        if not columns:
            self.result = Result("Calibration failed: no electrode stayed on throughout. Fit the cap, and try again.")
            return
        self._chunks = [np.vstack(self._chunks)]
        start_s = self._first_sample / self._timeline.rate_hz
        recording = Recording(
            tuple(self._channels[column] for column in columns),
            self._timeline.rate_hz,
            self._chunks[0][:, columns],
            tuple(sorted(self._segment_starts)),
            tuple(replace(flash, onset_s=flash.onset_s - start_s) for flash in self._flashes),
            "calibration",
        )
        self._training, self._trained_on = next(_training_numbers), self._selections
        self._emit(Train(self._training, recording, self._rival))

    def judge(self, trained: Trained) -> None:
        if trained.number != self._training or self.result:
            return
        self._training = None
        if trained.model is None:
            self.result = Result(f"Calibration failed. {trained.problem}")
            return
        model, last = trained.model, self._trained_on >= _MOST_SELECTIONS
        is_sure = is_convincing(model.scale, self._trained_on * _ROUNDS)
        is_good = model.quality.seconds_per_command <= _USABLE_S and (is_sure or last)
        rival = self._rival if self._rival and self._rival.personal and trained.rival else None
        rival_stays = rival is not None and _holds_its_own(model.quality, trained.rival)
        is_settled = last or (rival_stays and is_sure and self._trained_on >= _USUAL_SELECTIONS)
        if is_good and (rival is None or self._beats(model.quality, rival.quality, trained.rival)):
            self.result = Result(f"Calibrated. {_expectations(model.quality)}", model)
        elif not is_settled:
            self._train()
        elif rival and model.quality.seconds_per_command <= _USABLE_S:
            self.result = Result(f"The model in use does better, so it stays. {_expectations(rival.quality)}")
        else:
            self.result = Result(
                "Calibration found no clear response, so nothing has changed. Check the electrodes, "
                "make sure that the panel is easy to see, and try again after a rest."
            )

    def _beats(self, new: ModelQuality, promised: ModelQuality, today: ModelQuality | None) -> bool:
        """Whether it is as quick as the model in use has been, or that one no longer fits the person.

        Today's flashes alone do not settle it: on a drowsy day they favour a model that is slower on every other.
        """
        is_outdated = self._trained_on >= _USUAL_SELECTIONS and not _holds_its_own(new, today)
        return new.seconds_per_command <= promised.seconds_per_command or is_outdated


def _holds_its_own(new: ModelQuality, old: ModelQuality | None) -> bool:
    """Both on the same flashes."""
    return old is not None and _separation(new) < _CLEARLY_BETTER * _separation(old)


def _separation(quality: ModelQuality) -> float:
    return NormalDist().inv_cdf(min(max(quality.auc, 0.5), 0.9999))


def _expectations(quality: ModelQuality) -> str:
    return (
        f"Expect about {quality.seconds_per_command:.0f} s a command. "
        f"The electrodes that matter most: {', '.join(quality.channel_ranking[:3])}."
    )
