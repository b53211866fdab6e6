"""Applies a model's scorer to epochs, whichever method made it."""

from collections.abc import Sequence

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.background import Background
from p300d.decoding.delays import DELAYS_S, delaying_matrices
from p300d.decoding.discriminant import BORROWED, KIND, PERSONAL, Discriminant, Reading, background_of, check_arrays
from p300d.decoding.model import Model, Scorer
from p300d.decoding.paper_scorers import SCORERS


def score_epochs(scorer: Scorer, epochs: Floats) -> Floats:
    """A published method's scores, (n,), for (n, channels, bins) in µV."""
    if scorer.kind not in SCORERS:
        raise ValueError(f'this p300d knows no scorer "{scorer.kind}"')
    return SCORERS[scorer.kind](scorer.arrays, epochs)


class FixedScoring:
    """A published method: it needs all its channels, and stays as it was trained."""

    strength = 1.0

    def __init__(self, model: Model) -> None:
        self._scorer = model.scorer
        self._advancing = delaying_matrices(-DELAYS_S, model.front_end.bin_hz, model.front_end.bins)
        self._advancing /= np.maximum(self._advancing.sum(axis=1, keepdims=True), 0.5)

    def read(self, epoch: Floats) -> Reading:
        return Reading(score_epochs(self._scorer, epoch @ self._advancing)[None], np.ones(1))


class AdaptiveScoring:
    """The default method on the model's channels `rows`, solved again as the background changes."""

    def __init__(self, model: Model, rows: Sequence[int]) -> None:
        self._rows = rows
        self._adaptation = PERSONAL if model.personal else BORROWED
        self._background = Background(background_of(model.scorer.arrays, rows), self._adaptation.trust_epochs)
        self.use(model)

    def use(self, model: Model) -> None:
        """Changes to a model that has learnt something, and keeps the background."""
        self._model = model
        arrays, bin_hz = model.scorer.arrays, model.front_end.bin_hz
        self._full_separation = Discriminant(arrays, range(len(model.channels)), bin_hz).separation + 1e-9
        self._solve()
        self._first_strength = min(1.0, Discriminant(arrays, self._rows, bin_hz).separation / self._full_separation)

    @property
    def strength(self) -> float:
        """The share of the model's separation that these electrodes give today."""
        if not self._model.personal:  # whose amplitudes say little of this person's
            return self._first_strength
        return min(1.0, self.discriminant.separation / self._full_separation)

    def read(self, epoch: Floats) -> Reading:
        """`epoch` is (rows, bins), in µV."""
        reading = self.discriminant.read(epoch[None])
        if self._background.add(epoch - self.discriminant.baseline):
            self._solve()
        return reading

    def _solve(self) -> None:
        model = self._model
        self.discriminant = Discriminant(
            model.scorer.arrays, self._rows, model.front_end.bin_hz, self._background.lags, self._adaptation
        )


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
