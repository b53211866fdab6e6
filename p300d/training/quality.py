"""What held-out scores say of a model: how far to trust it, and how quick it will be."""

import math

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.decoding.evidence import COMMAND
from p300d.decoding.model import NEVER_S, ScoreScale

_DEGREES = 8.0
_SIGNIFICANT = 3.5  # standard errors between targets and the rest, below which a model may be mere noise
_MOST_SEPARATION = 5.0

# The menu for which the time of a command is foretold.
_ITEMS, _INTERVAL_S, _EPOCH_S = 7, 0.175, 0.76


def area_under_curve(scores: Floats, is_target: Bools) -> float:
    """The chance that a target flash outscores another flash."""
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    if not len(others) or not len(targets):
        return 0.5
    below = np.searchsorted(others, targets, "left") + np.searchsorted(others, targets, "right")
    return float(below.mean() / 2 / len(others))


def fit_scale(scores: Floats, is_target: Bools) -> ScoreScale:
    """Two Student t densities of one spread, by expectation maximisation."""
    classes = (~is_target, is_target)
    weights = np.ones(len(scores))
    for _ in range(20):
        low, high = (float(np.average(scores[members], weights=weights[members])) for members in classes)
        squares = (scores - np.where(is_target, high, low)) ** 2
        spread = max(math.sqrt(np.mean(weights * squares)), abs(high - low) / _MOST_SEPARATION, 1e-9)
        weights = (_DEGREES + 1) / (_DEGREES + squares / spread**2)
    error = math.sqrt(sum(1 / members.sum() for members in classes))
    separation = (high - low) / spread
    return ScoreScale((low + high) / 2, spread, separation if separation > _SIGNIFICANT * error else 0.0, _DEGREES)


def seconds_per_command(scale: ScoreScale, scores: Floats, is_target: Bools) -> float:
    """Wald's estimate of the time to a command on a menu of seven items."""
    gain = float(scale.log_ratios(scale.standardise(scores[is_target])).mean()) if is_target.any() else 0.0
    if gain <= 0:
        return NEVER_S
    rounds = math.log(_ITEMS / (1 - COMMAND.confidence)) / gain + 0.2
    return round(min(NEVER_S, rounds * _ITEMS * _INTERVAL_S + _EPOCH_S), 1)
