"""Offers the default decoder's scorer as a scikit-learn classifier of single epochs, for MOABB and the like."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from p300d.arrays import Bools, Floats
from p300d.decoding.scoring.discriminant import NO_DELAY, Discriminant
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, FrontEnd
from p300d.training.quality import fit_scale
from p300d.training.response import fit_response

_LAST_S = 1.0  # of an epoch that is used
_FEWEST_BINS = 8
_FOLDS = 3
_OFFSETS_OUTWEIGH = 5.0  # an epoch's own variation, in epochs that no high-pass filter has seen
_LEAST_SLOPE = 0.01  # so that scores keep their order where no response was found


class P300Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """This is a filter matched to the response against a block-Toeplitz background, with artefacts turned down.

    Epochs are (epochs, channels, samples) in µV at `rate_hz`, and their first sample lies `start_s` after the flash.
    There are two classes, and the rarer is taken for the target.
    """

    def __init__(self, rate_hz: float, start_s: float = 0.0) -> None:
        self.rate_hz = rate_hz
        self.start_s = start_s

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        epochs, labels = _epochs(X), np.asarray(y)
        check_classification_targets(labels)
        self.classes_, counts = np.unique(labels, return_counts=True)
        if labels.shape != epochs.shape[:1] or len(counts) != 2 or counts.min() < _FOLDS:
            raise ValueError(f"y needs a label for each epoch, of two classes with at least {_FOLDS} epochs each.")
        self.epoch_shape_, self._front_end = epochs.shape[1:], self._front_end_for(epochs.shape[2])
        variation = float(np.median(epochs.std(axis=2))) or 1.0
        self._has_offsets = bool(np.median(np.abs(epochs.mean(axis=2))) > _OFFSETS_OUTWEIGH * variation)
        self._unit, self._sign = variation, 1 if counts[1] <= counts[0] else -1
        binned, is_target = self._binned(epochs), labels == self.classes_[int(self._sign > 0)]
        scores, calm = np.zeros((2, len(binned)))
        for known, held in StratifiedKFold(_FOLDS).split(binned, is_target):
            reading = self._solved(binned[known], is_target[known]).score(binned[held])
            scores[held], calm[held] = reading.scores[:, NO_DELAY], reading.calm
        self._scale, self._discriminant = fit_scale(scores, calm, is_target), self._solved(binned, is_target)
        self._prior_log_odds = float(np.log(counts.min() / counts.max()))
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """Return the log odds of `classes_[1]`, (epochs,)."""
        check_is_fitted(self)
        if (epochs := _epochs(X)).shape[1:] != self.epoch_shape_:
            raise ValueError(f"It was fitted to epochs of shape {self.epoch_shape_}, and these are {epochs.shape[1:]}.")
        reading = self._discriminant.score(self._binned(epochs))
        standard = reading.calm * self._scale.standardise(reading.scores[:, NO_DELAY])
        return self._sign * (max(self._scale.separation, _LEAST_SLOPE) * standard + self._prior_log_odds)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Return the probability of each class, (epochs, 2), in the order of `classes_`."""
        second = expit(self.decision_function(X))
        return np.column_stack([1 - second, second])

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        is_second = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_second.astype(int)])

    def _front_end_for(self, samples: int) -> FrontEnd:
        if not self.rate_hz > 0:
            raise ValueError("rate_hz must be the epochs' sampling rate.")
        bin_hz = min(self.rate_hz, DEFAULT_FRONT_END.bin_hz)
        first_s = max(self.start_s - 0.5 / self.rate_hz, DEFAULT_FRONT_END.start_s)
        last_s = min(self.start_s + (samples - 0.5) / self.rate_hz, _LAST_S)
        if (bins := int((last_s - first_s) * bin_hz + 1e-6)) < _FEWEST_BINS or last_s < 0.25:
            raise ValueError("The epochs hold too little of the second after the flash. Check rate_hz and start_s.")
        return FrontEnd(DEFAULT_FRONT_END.band, bin_hz, bins, first_s)

    def _binned(self, epochs: Floats) -> Floats:
        """Average the samples into the front end's bins: (epochs, channels, bins)."""
        edges = (self._front_end.edges_s - self.start_s) * self.rate_hz + 0.5
        shares = np.diff(np.clip(edges - np.arange(epochs.shape[2])[:, None], 0, 1), axis=1)
        binned: Floats = epochs @ (shares / shares.sum(axis=0)) / self._unit
        return binned - binned.mean(axis=2, keepdims=True) if self._has_offsets else binned

    def _solved(self, binned: Floats, is_target: Bools) -> Discriminant:
        scorer = fit_response(binned, is_target, np.zeros(len(binned), np.int64), front_end=self._front_end)
        return Discriminant(scorer.arrays, range(binned.shape[1]), self._front_end.bin_hz)


def _epochs(given: ArrayLike) -> Floats:
    epochs = np.asarray(given, np.float64)
    if epochs.ndim != 3 or not epochs.size or not np.isfinite(epochs).all():
        raise ValueError("X must be finite numbers, of shape (epochs, channels, samples).")
    return epochs
