"""Chooses a method's settings by cross-validation within its training data."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.training.quality import area_under_curve

Setting = TypeVar("Setting")


def held_out_parts(is_target: Bools, selection_ids: Ints, most: int) -> list[Bools]:
    """Return a mask (n,) for each fold. Folds are whole selections, and each has targets."""
    attended = np.unique(selection_ids[is_target])
    count = min(most, len(attended))
    folds = np.searchsorted(attended, selection_ids) % count
    return [folds == fold for fold in range(count)] if count > 1 else []


def best_setting(
    settings: Sequence[Setting], scores_of: Callable[[Setting, Bools], Floats], is_target: Bools, parts: list[Bools]
) -> Setting:
    """Return the setting with the best mean AUC. `scores_of(setting, part)` fits to all but `part`, and scores it."""
    return max(settings, key=lambda s: sum(area_under_curve(scores_of(s, part), is_target[part]) for part in parts))


def balancing_weights(is_target: Bools) -> Floats:
    """Return weights (n,) of mean 1 under which both classes count the same, so that a score of 0 is no evidence."""
    share = float(is_target.mean())
    return np.where(is_target, 0.5 / share, 0.5 / (1 - share))
