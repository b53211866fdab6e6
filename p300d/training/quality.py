"""What held-out scores say of a model: how far to trust it, and how quick it will be."""

import math

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.decoding.evidence import COMMAND
from p300d.decoding.model import NEVER_S, ModelQuality, ScoreScale

_DEGREES = 12.0
_CAUTION = 1.15  # widens the spread: another day, and idle time, scatter the scores more than one calibration shows
_SIGNIFICANT = 3.5  # standard errors between targets and the rest, below which a model may be mere noise
_MOST_SEPARATION = 5.0

# The menu for which the time of a command is foretold.
_ITEMS, _INTERVAL_S, _EPOCH_S = 7, 0.175, 0.8


def area_under_curve(scores: Floats, is_target: Bools) -> float:
    """The chance that a target flash outscores another flash."""
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    if not len(others) or not len(targets):
        return 0.5
    below = np.searchsorted(others, targets, "left") + np.searchsorted(others, targets, "right")
    return float(below.mean() / 2 / len(others))


def fit_scale(scores: Floats, calm: Floats, is_target: Bools) -> ScoreScale:
    """Two Student t densities of one spread for `calm * (scores - centre)`, by expectation maximisation."""
    classes = (~is_target, is_target)
    weights = np.ones(len(scores))
    for _ in range(20):
        centre = sum(float(np.average(scores[k], weights=(weights * calm)[k])) for k in classes) / 2
        agreeing = np.where(is_target, 1, -1) * calm * (scores - centre)
        half = sum(float(np.average(agreeing[k], weights=weights[k])) for k in classes) / 2
        squares = (agreeing - half) ** 2
        spread = max(math.sqrt(np.mean(weights * squares)), 2 * half / _MOST_SEPARATION, 1e-9)
        weights = (_DEGREES + 1) / (_DEGREES + squares / spread**2)
    error = math.sqrt(sum(1 / members.sum() for members in classes))
    separation = 2 * half / spread
    found = separation > _SIGNIFICANT * error
    return ScoreScale(centre, spread * _CAUTION, separation / _CAUTION if found else 0.0, _DEGREES)


def measure_quality(scale: ScoreScale, standard: Floats, is_target: Bools, ranking: tuple[str, ...]) -> ModelQuality:
    """From standardised scores. The time is Wald's estimate, for a command on a menu of seven items."""
    gain = float(scale.log_ratios(standard[is_target]).mean()) if is_target.any() else 0.0
    odds = _ITEMS * COMMAND.idle_prior / (1 - COMMAND.idle_prior) / (1 - COMMAND.confidence)
    seconds = (math.log(odds) / gain + 0.2) * _ITEMS * _INTERVAL_S + _EPOCH_S if gain > 0 else NEVER_S
    return ModelQuality(area_under_curve(standard, is_target), round(min(seconds, NEVER_S), 1), ranking)
