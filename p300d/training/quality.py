"""Works out from held-out scores how far to trust a model, and how quick it will be."""

import math

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.decoding.model import ModelQuality, ScoreScale
from p300d.decoding.scoring.scales import CAUTION, DEGREES, MOST_SEPARATION, seconds_per_command

_SIGNIFICANT = 3.5  # standard errors between targets and the rest, below which a model may be mere noise


def area_under_curve(scores: Floats, is_target: Bools) -> float:
    """Return the AUC: the chance that a target flash outscores another flash."""
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    if not len(others) or not len(targets):
        return 0.5
    below = np.searchsorted(others, targets, "left") + np.searchsorted(others, targets, "right")
    return float(below.mean() / 2 / len(others))


def fit_scale(scores: Floats, calm: Floats, is_target: Bools) -> ScoreScale:
    """Fit two Student t densities of one spread to `calm * (scores - centre)`, by expectation maximisation."""
    classes = (~is_target, is_target)
    weights = np.ones(len(scores))
    for _ in range(20):
        centre = sum(float(np.average(scores[k], weights=(weights * calm)[k])) for k in classes) / 2
        agreeing = np.where(is_target, 1, -1) * calm * (scores - centre)
        half = sum(float(np.average(agreeing[k], weights=weights[k])) for k in classes) / 2
        squares = (agreeing - half) ** 2
        spread = max(math.sqrt(np.mean(weights * squares)), 2 * half / MOST_SEPARATION, 1e-9)
        weights = (DEGREES + 1) / (DEGREES + squares / spread**2)
    error = math.sqrt(sum(1 / members.sum() for members in classes))
    separation = 2 * half / spread
    found = separation > _SIGNIFICANT * error
    return ScoreScale(centre, spread * CAUTION, separation / CAUTION if found else 0.0, DEGREES)


def measure_quality(scale: ScoreScale, standard: Floats, is_target: Bools, ranking: tuple[str, ...]) -> ModelQuality:
    """Measure a model by its standardised scores. The time is Wald's estimate for a menu of seven items."""
    gain = float(scale.log_ratios(standard[is_target]).mean()) if is_target.any() else 0.0
    return ModelQuality(area_under_curve(standard, is_target), seconds_per_command(gain), ranking)
