"""What held-out scores come to, for single flashes and for whole selections."""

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
    """A choice forced after some repetitions."""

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
    chance: float = 0.0  # the accuracy of guessing


def measure(folds: Sequence[Sequence[Scored]], *, vote: bool = False) -> Measures:
    """`vote` counts each flash that scores above 0 as one vote for its row or column, instead of adding scores."""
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
    """Wolpaw's formula. At or below chance nothing is conveyed."""
    if accuracy <= 1 / item_count:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (item_count - 1)) if accuracy < 1 else 0.0
    return math.log2(item_count) + accuracy * math.log2(accuracy) + errors


def _curve(scored: Sequence[Scored], vote: bool) -> tuple[Point, ...]:
    """As far as half of the selections go. A shorter one uses all the flashes it has."""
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
    """(flashes, 2): after each flash, the chance of choosing right with ties drawn by lot, and the seconds so far."""
    flashes, candidates = scored.selection.flashes, scored.selection.candidates
    lit = np.array([[item in flash.items for item in candidates] for flash in flashes])
    totals = np.cumsum(lit * (scored.scores > 0 if vote else scored.scores)[:, None], axis=0)
    leading = totals == totals.max(axis=1, keepdims=True)
    onsets_s = np.array([flash.onset_s for flash in flashes])
    interval_s = np.median(np.diff(onsets_s)) if len(flashes) > 1 else 0.0
    right = leading[:, candidates.index(scored.selection.target)] / leading.sum(axis=1)
    return np.column_stack([right, onsets_s - onsets_s[0] + interval_s])
