"""Applies a model's scorer to epochs, whichever method made it."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.background import Background
from p300d.decoding.delays import DELAYS_S, delaying_matrices
from p300d.decoding.discriminant import BORROWED, KIND, PERSONAL, Discriminant, Reading, background_of, check_arrays
from p300d.decoding.intent import CLEAR_LATE_SHARE, LateLevel, late_scale_of, late_share
from p300d.decoding.model import Model, Scorer, ScoreScale
from p300d.decoding.paces import GRID, presentation_of
from p300d.decoding.paper_scorers import SCORERS
from p300d.decoding.scales import current_scale
from p300d.decoding.stare import GazeLevel
from p300d.decoding.variants import Weighed, weigh


def score_epochs(scorer: Scorer, epochs: Floats) -> Floats:
    """A published method's scores, (n,), for (n, channels, bins) in µV."""
    if scorer.kind not in SCORERS:
        raise ValueError(f'this p300d knows no scorer "{scorer.kind}"')
    return SCORERS[scorer.kind](scorer.arrays, epochs)


class FixedScoring:
    """A published method: it needs all its channels, and stays as it was trained."""

    strength = electrode_strength = 1.0
    late_scale = None  # its scores cannot be parted into early and late
    late_is_clear = False

    def __init__(self, model: Model) -> None:
        self._scorer, self._scale = model.scorer, model.scale
        self._advancing = delaying_matrices(-DELAYS_S, model.front_end.bin_hz, model.front_end.bins)
        self._advancing /= np.maximum(self._advancing.sum(axis=1, keepdims=True), 0.5)

    def read(self, epoch: Floats) -> Reading:
        return Reading(score_epochs(self._scorer, epoch @ self._advancing)[None], np.ones(1))

    def weigh(self, reading: Reading, lit_leader: bool = False, is_stared_at: bool = False) -> Weighed:
        return weigh(reading, self._scale, None)


class AdaptiveScoring:
    """The default method on the model's channels `rows`, solved again as the background changes."""

    def __init__(self, model: Model, rows: Sequence[int]) -> None:
        self.model, self.rows = model, rows
        trust_epochs = (PERSONAL if model.personal else BORROWED).trust_epochs
        self.background = Background(background_of(model.scorer.arrays, rows), trust_epochs)
        self._unseen: Floats | None = None  # by the background
        self._late_level, self._gaze_level = LateLevel(model.personal), GazeLevel()
        self.use(model)

    def use(self, model: Model, rows: Sequence[int] | None = None) -> None:
        """Changes to a model that has learnt something, and keeps the background. `rows` are the same electrodes."""
        if model.personal and not self.model.personal:
            self._late_level = LateLevel(personal=True)
        self.model, self.rows = model, self.rows if rows is None else rows
        arrays, bin_hz = model.scorer.arrays, model.front_end.bin_hz
        whole = ours = Discriminant(arrays, range(len(model.channels)), bin_hz)
        if len(self.rows) < len(model.channels):
            ours = Discriminant(arrays, self.rows, bin_hz)
        self._full_separation = whole.separation + 1e-9
        self.electrode_strength = min(1.0, ours.separation / self._full_separation)
        self._scale = current_scale(model)
        share = late_share(model, whole)
        self.late_scale = late_scale_of(self._scale, share, model.scale)
        self.late_is_clear = self.late_scale is not None and (share >= CLEAR_LATE_SHARE or not model.personal)
        late_strength = float(ours.late_separations[0] / (whole.late_separations[0] + 1e-9))
        if not model.personal:  # each lesson changes its response much
            self._late_level = LateLevel(personal=False)
        self._whole_level = _whole_level_for(model)
        self._late_per_whole = late_strength / (self.electrode_strength + 1e-9)
        self._solve()

    def supposing(self, model: Model) -> "AdaptiveScoring":
        """The same with a slightly other response, only to read with. `model` has just the channels `rows`."""
        other = copy.copy(self)
        other.model, other.rows = model, range(len(self.rows))
        other._late_level = LateLevel(model.personal)
        other._solve()
        other._full_separation *= other.discriminant.separation / (self.discriminant.separation + 1e-9)
        return other

    @property
    def strength(self) -> float:
        """The share of the model's separation that these electrodes give today."""
        if not self.model.personal:  # whose amplitudes say little of this person's
            return float(self.electrode_strength / max(1.0, self.background.loudness) ** 0.5)
        return min(1.0, self.discriminant.separation / self._full_separation)

    def read(self, epoch: Floats) -> Reading:
        """`epoch` is (rows, bins), in µV."""
        self.follow_background()
        self._unseen = epoch - self.discriminant.baseline
        return self.discriminant.read(epoch[None])

    def weigh(self, reading: Reading, lit_leader: bool = False, is_stared_at: bool = False) -> Weighed:
        late_scale = self._late_scale_today()
        has_own_response = self.model.personal or self.model.scorer.arrays["learnt_targets"] > 0
        if has_own_response and late_scale and reading.late is not None:
            late = self._late_level.levelled(reading.late, late_scale, lit_leader)
            reading = replace(reading, late=self._gaze_level.levelled(late, late_scale, is_stared_at))
        scale = self._scale.weakened(self.strength)
        if self._whole_level and reading.each is not None:
            reading = replace(reading, each=self._whole_level.levelled(reading.each, scale, lit_leader))
        return weigh(reading, scale, late_scale)

    def find_late_level(self, readings: Sequence[Reading]) -> None:
        """For flashes that are all at hand before they are weighed."""
        late_scale = self._late_scale_today()
        for reading in readings:
            if late_scale and reading.late is not None:
                self._late_level.levelled(reading.late, late_scale, lit_leader=False)

    def _late_scale_today(self) -> ScoreScale | None:
        return self.late_scale and self.late_scale.weakened(min(1.0, self.strength * self._late_per_whole))

    def follow_background(self) -> None:
        """Takes in the epoch last read. This may take a while, so it is left until that epoch has had its say."""
        if self._unseen is not None:
            epoch, self._unseen = self._unseen, None
            if self.background.add(epoch):
                self._solve()
            self.discriminant.set_loudness(self.background.loudness)

    def _solve(self) -> None:
        model, today = self.model, self.background.lags
        adaptation = PERSONAL if model.personal else BORROWED
        self.discriminant = Discriminant(model.scorer.arrays, self.rows, model.front_end.bin_hz, today, adaptation)
        self.discriminant.set_loudness(self.background.loudness)


def _whole_level_for(model: Model) -> LateLevel | None:
    """Without a gaze no late evidence is asked, so a young response's whole scores need that guard themselves."""
    is_young = not model.personal and model.scorer.arrays["learnt_targets"] > 0
    return LateLevel(personal=True, trust_flashes=0) if is_young and presentation_of(model) != GRID else None


def usual_sizes_uv(model: Model) -> Floats:
    """Each channel's RMS in calibration, (channels,). All the same for a method that does not keep it."""
    if model.scorer.kind != KIND:
        return np.ones(len(model.channels))
    sizes_uv: Floats = np.sqrt(np.abs(np.diag(model.scorer.arrays["lags"][0]))) + 1e-9
    return sizes_uv


def check_scorer(model: Model) -> None:
    """Raises, while a model is being loaded, whatever its arrays would raise in use."""
    count, bins = len(model.channels), model.front_end.bins
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        if model.scorer.kind == KIND:
            check_arrays(model.scorer.arrays, count, bins)
            discriminant = Discriminant(model.scorer.arrays, range(count), model.front_end.bin_hz)
            scores = discriminant.read(np.ones((2, count, bins))).scores[:, 0]
        else:
            scores = score_epochs(model.scorer, np.ones((2, count, bins)))
    if scores.shape != (2,) or not np.isfinite(scores).all():
        raise ValueError("it gives no scores")
