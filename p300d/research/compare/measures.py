"""Measures held-out scores: the AUC of single flashes, and the accuracy and information transfer rate of selections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from p300d.arrays import Bools, Floats
from p300d.decoding.offline import round_length
from p300d.recording.types import Selection
from p300d.training.quality import area_under_curve

_SIGNIFICANT = 0.05


@dataclass(frozen=True, eq=False)
class Scored:
    selection: Selection
    scores: Floats  # (flashes,), above 0 for a likely target

    @property
    def is_target(self) -> Bools:
        return np.array([self.selection.target in flash.items for flash in self.selection.flashes])


@dataclass(frozen=True)
class Point:
    """A point is the result of forcing a choice after some repetitions."""

    repetitions: int
    seconds: float  # of flashing; the pause between selections is not counted
    accuracy: float
    bits_per_minute: float  # 0 unless the accuracy is more than luck


@dataclass(frozen=True)
class Measures:
    auc: float  # the mean over the folds, whose scores are on different scales
    sensitivity: float
    specificity: float
    selections: int
    curve: tuple[Point, ...]
    chance: float  # the accuracy of guessing


def measure(folds: Sequence[Sequence[Scored]], *, vote: bool = False) -> Measures:
    """Measure the folds' scores. With `vote`, scores are not summed: each above 0 is a vote for its row or column."""
    flat = [(np.concatenate([s.scores for s in fold]), np.concatenate([s.is_target for s in fold])) for fold in folds]
    scores, is_target = map(np.concatenate, zip(*flat, strict=True))
    scored = [one for fold in folds for one in fold]
    return Measures(
        float(np.mean([area_under_curve(*pair) for pair in flat])),
        float(np.mean(scores[is_target] > 0)),
        float(np.sum(scores[~is_target] <= 0) / max(1, np.sum(~is_target))),
        len(scored),
        _curve(scored, vote),
        _chance(scored),
    )


def bits_per_selection(accuracy: float, item_count: int) -> float:
    """Apply Wolpaw's formula for the information transfer rate (ITR). At or below chance nothing is conveyed."""
    if accuracy <= 1 / item_count:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (item_count - 1)) if accuracy < 1 else 0.0
    return math.log2(item_count) + accuracy * math.log2(accuracy) + errors


def _curve(scored: Sequence[Scored], vote: bool) -> tuple[Point, ...]:
    """Return a point for each repetition that half of the selections reach. A shorter one uses all its flashes."""
    lengths = [round_length(one.selection) for one in scored]
    most = max(1, int(np.median([len(one.scores) // length for one, length in zip(scored, lengths, strict=True)])))
    outcomes = [
        _outcomes(one, vote)[np.minimum(np.arange(1, most + 1) * length, len(one.scores)) - 1]
        for one, length in zip(scored, lengths, strict=True)
    ]
    item_count, points = int(np.median([len(one.selection.peers) for one in scored])), []
    for repetitions, (accuracy, seconds) in enumerate(np.mean(outcomes, axis=0).tolist(), 1):
        luck = binom.sf(round(accuracy * len(scored)) - 1, len(scored), _chance(scored))
        # The best of the curve is quoted, so each point has its share of the risk. None can do better than all right.
        beats_chance = (luck <= _SIGNIFICANT / most or accuracy == 1) and seconds > 0
        rate = 60 * bits_per_selection(accuracy, item_count) / seconds if beats_chance else 0.0
        points.append(Point(repetitions, seconds, accuracy, rate))
    return tuple(points)


def _chance(scored: Sequence[Scored]) -> float:
    return float(np.mean([1 / len(one.selection.peers) for one in scored]))


def _outcomes(scored: Scored, vote: bool) -> Floats:
    """Return, after each flash, the chance of choosing right with ties drawn by lot, and the seconds: (flashes, 2)."""
    flashes, candidates = scored.selection.flashes, scored.selection.candidates
    lit = np.array([[item in flash.items for item in candidates] for flash in flashes])
    totals = np.cumsum(lit * (scored.scores > 0 if vote else scored.scores)[:, None], axis=0)
    leading = totals == totals.max(axis=1, keepdims=True)
    onsets_s = np.array([flash.onset_s for flash in flashes])
    soa_s = np.median(np.diff(onsets_s)) if len(flashes) > 1 else 0.0
    right = leading[:, candidates.index(scored.selection.target)] / leading.sum(axis=1)
    return np.column_stack([right, onsets_s - onsets_s[0] + soa_s])
