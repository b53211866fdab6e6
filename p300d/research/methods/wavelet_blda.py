"""Fits BLDA to wavelet coefficients that are pruned by F-score (Perseh and Kiamini, 2013)."""

import numpy as np
import pywt
from scipy.linalg import cho_solve, cholesky

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Scorer
from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.research.methods.blda import fit_blda, midway_bias, regression_targets
from p300d.research.methods.validation import held_out_parts
from p300d.training.quality import area_under_curve

# Bins of 120 Hz, so that any amplifier from 125 Hz up can fill them. They are interpolated to the paper's 240 Hz.
FRONT_END = FrontEnd(Band(0.5, 15, order=3), bin_hz=120, bins=84)
FOLDS = 5

_PAPER_TIMES_S = (np.arange(168) + 0.5) / 240
_PRUNED_PERCENT = np.arange(10, 61, 5)
_AVERAGED = 3


def wavelet_bands(length: int, levels: int) -> list[Floats]:
    """Return a matrix (length, coefficients) for each db4 sub-band: details, finest first, then the approximation."""
    approximation, bands = np.eye(length), []  # A model can hold a matrix, and so decode without PyWavelets.
    for _ in range(levels):  # wavedec would warn that every coefficient of so short an epoch feels its edges
        approximation, detail = pywt.dwt(approximation, "db4", axis=1)
        bands.append(detail)
    return [*bands, approximation]


def fit(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
    transform, deviations_uv = coefficient_matrix(FRONT_END), channel_deviations(epochs)
    features = (epochs / deviations_uv @ transform).reshape(len(epochs), -1)
    kept = np.argsort(-f_scores(features, is_target))[: _validated_count(features, is_target, selection_ids)]
    weights = np.zeros(features.shape[1])
    weights[kept], bias, _ = fit_blda(features[:, kept], is_target)
    # Every step is linear, so the scorer needs only their product.
    by_bin = weights.reshape(epochs.shape[1], -1) @ transform.T / deviations_uv
    return Scorer("linear", {"weights": by_bin.ravel(), "bias": np.array(bias)})


def coefficient_matrix(front_end: FrontEnd) -> Floats:
    """Return the matrix (bins, 41) from an epoch to A5, D5 and D4 (0-15 Hz) of its first 700 ms at 240 Hz."""
    centres_s = front_end.edges_s[:-1] + 0.5 / front_end.bin_hz
    resampling = np.array([np.interp(_PAPER_TIMES_S, centres_s, row) for row in np.eye(front_end.bins)])
    *_, d4, d5, a5 = wavelet_bands(len(_PAPER_TIMES_S), 5)
    return resampling @ np.hstack([a5, d5, d4])


def channel_deviations(epochs: Floats) -> Floats:
    """Return each channel's deviation, (channels, 1) in µV. A flat channel's is infinite, which silences it."""
    deviations_uv = epochs.std(axis=(0, 2))[:, None]
    return np.where(deviations_uv > 1e-6, deviations_uv, np.inf)


def f_scores(features: Floats, is_target: Bools) -> Floats:
    """Return for each feature of (n, ...) how far the class means lie from the whole mean, over their variances."""
    classes = features[is_target], features[~is_target]
    between = sum((members.mean(axis=0) - features.mean(axis=0)) ** 2 for members in classes)
    within = sum(members.var(axis=0, ddof=int(len(members) > 1)) for members in classes)
    return np.asarray(between / (within + 1e-12))


class Judge:
    """Measures held-out scores as the paper does: TP / (TP + FP + FN) on averages of three repetitions.

    A few selections leave many ties, which the single-flash AUC breaks.
    """

    def __init__(self, is_target: Bools, selection_ids: Ints) -> None:
        self._is_target = is_target
        kinds = 2 * selection_ids + is_target
        alike = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
        whole_triples = [rows[: len(rows) - len(rows) % _AVERAGED] for rows in alike]
        self._triples = np.concatenate(whole_triples).reshape(-1, _AVERAGED)

    def merit(self, scores: Floats) -> tuple[float, float]:
        called = scores[self._triples].mean(axis=1) + midway_bias(scores, self._is_target) > 0
        true = self._is_target[self._triples[:, 0]]
        precision = np.sum(called & true) / max(1, np.sum(called | true))
        return float(precision), area_under_curve(scores, self._is_target)


def _validated_count(features: Floats, is_target: Bools, selection_ids: Ints) -> int:
    """Choose by cross-validation how many features to keep."""
    counts = [max(1, round(features.shape[1] * (1 - percent / 100))) for percent in _PRUNED_PERCENT]
    ridge = fit_blda(features, is_target)[2]
    scores = np.zeros((len(counts), len(features)))
    for part in held_out_parts(is_target, selection_ids, FOLDS):
        ranked = features[:, np.argsort(-f_scores(features[~part], is_target[~part]))[: counts[0]]]
        ranked -= ranked[~part].mean(axis=0)
        known = ranked[~part]
        # The subsets are nested, so the corners of one factorisation serve them all.
        factor = cholesky(known.T @ known + ridge * np.eye(counts[0]), lower=True)
        moments = known.T @ regression_targets(is_target[~part])
        for row, count in enumerate(counts):
            scores[row, part] = ranked[part, :count] @ cho_solve((factor[:count, :count], True), moments[:count])
    judge = Judge(is_target, selection_ids)
    return counts[max(range(len(counts)), key=lambda row: judge.merit(scores[row]))]
