"""Selects channels in two stages (Perseh and Kiamini, 2013): by ERP component, then by backward-forward search.

The first stage ranks the channels by their F-score near 100, 200 and 300 ms. For each of those times it keeps the best
20 of 64, or the same share of another number. The second drops two channels and takes one back, until one is left, and
`Judge` measures each subset. To save time, the regularisation is found once, with all the features.
"""

import math
from collections.abc import Iterable

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.signal.epochs import FrontEnd
from p300d.research.methods.blda import fit_blda, regression_targets
from p300d.research.methods.validation import held_out_parts
from p300d.research.methods.wavelet_blda import FOLDS, Judge, channel_deviations, coefficient_matrix, f_scores

_COMPONENTS_S = (0.1, 0.2, 0.3)  # P100, N200, P300
_TOLERANCE_S = 0.025
_SHARE_FOR_EACH = 20 / 64


def select(epochs: Floats, is_target: Bools, selection_ids: Ints, front_end: FrontEnd, count: int | None) -> list[int]:
    """Pick `count` channels, or without it the subset that validated best. Those that lasted longest come first."""
    shortlist = component_channels(epochs, is_target, front_end, count or 1)
    epochs = epochs[:, shortlist]
    features = epochs / channel_deviations(epochs) @ coefficient_matrix(front_end)
    stages = _search(features, is_target, selection_ids)
    if count is None:
        chosen = max(stages, key=lambda subset: (stages[subset], -len(subset)))
    else:
        chosen = min(stages, key=lambda subset: abs(len(subset) - count))
    return [shortlist[k] for k in sorted(sorted(chosen), key=lambda k: -sum(k in subset for subset in stages))]


def component_channels(epochs: Floats, is_target: Bools, front_end: FrontEnd, fewest: int) -> list[int]:
    """Pick the channels with the highest F-scores around each component: at least `fewest`, if there are as many."""
    centres_s = front_end.edges_s[:-1] + 0.5 / front_end.bin_hz
    windows = np.abs(centres_s[:, None] - np.array(_COMPONENTS_S)) <= _TOLERANCE_S
    strengths = f_scores(epochs, is_target) @ windows
    best_places = np.argsort(np.argsort(-strengths, axis=0), axis=0).min(axis=1)
    count = max(fewest, int(np.sum(best_places < math.ceil(_SHARE_FOR_EACH * len(best_places)))))
    return sorted(np.argsort(best_places, kind="stable")[:count].tolist())


class Regression:
    """Channels enter and leave one fold's ridge regression by exchange steps, instead of a fit from scratch.

    The table starts as [[XᵀX + ridge, Xᵀy], [-held-out X, 0]]. Pivoting on a channel's block takes it in, and the
    same pivot takes it out again. The bottom of the last column always holds the held-out scores.
    """

    def __init__(self, features: Floats, is_target: Bools, part: Bools, ridge: float) -> None:
        """`features` is (n, channels, coefficients), and `part` is held out."""
        flat = features.reshape(len(features), -1)
        flat = flat - flat[~part].mean(axis=0)
        known = flat[~part]
        self._width, self._size = features.shape[2], flat.shape[1]
        moments = known.T @ regression_targets(is_target[~part])
        self._table = np.block(
            [[known.T @ known + ridge * np.eye(self._size), moments[:, None]], [-flat[part], np.zeros((part.sum(), 1))]]
        )

    def scores_if_toggled(self, channel: int) -> Floats:
        block, table = self._block(channel), self._table
        step = np.linalg.solve(table[block, block], table[block, -1])
        scores: Floats = table[self._size :, -1] - table[self._size :, block] @ step
        return scores

    def toggle(self, channel: int) -> None:
        block, table = self._block(channel), self._table
        inverse = np.linalg.inv(table[block, block])
        column, row = table[:, block] @ inverse, table[block].copy()
        table -= column @ row
        table[:, block], table[block] = column, -inverse @ row
        table[block, block] = inverse

    def _block(self, channel: int) -> slice:
        return slice(channel * self._width, (channel + 1) * self._width)


def _search(features: Floats, is_target: Bools, selection_ids: Ints) -> dict[frozenset[int], tuple[float, float]]:
    """Return a subset of each size, with its merit. Each stage drops two channels and takes the best one back."""
    everything = set(range(features.shape[1]))
    ridge = fit_blda(features.reshape(len(features), -1), is_target)[2]
    parts = held_out_parts(is_target, selection_ids, FOLDS)
    folds = [Regression(features, is_target, part, ridge) for part in parts]
    judge, inside = Judge(is_target, selection_ids), set[int]()

    def merit_if_toggled(channel: int) -> tuple[float, float]:
        scores = np.zeros(len(features))
        for part, fold in zip(parts, folds, strict=True):
            scores[part] = fold.scores_if_toggled(channel)
        return judge.merit(scores)

    def toggle_best(candidates: Iterable[int]) -> tuple[float, float]:
        merit, channel = max((merit_if_toggled(channel), channel) for channel in candidates)
        for fold in folds:
            fold.toggle(channel)
        inside.symmetric_difference_update({channel})
        return merit

    stages = {frozenset(everything): [toggle_best([channel]) for channel in everything][-1]}
    while len(inside) > 1:
        toggle_best(inside)
        toggle_best(inside)
        merit = toggle_best(everything - inside)
        stages[frozenset(inside)] = merit
    return stages
