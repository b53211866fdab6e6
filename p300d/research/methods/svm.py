"""Fits support vector machines to scaled amplitudes (Chaurasiya, Londhe and Ghosh, 2015)."""

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.svm import SVC

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Scorer
from p300d.decoding.model_file import MAX_MODEL_BYTES
from p300d.decoding.scoring.published import prepare
from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.errors import InputError
from p300d.research.methods.validation import best_setting, held_out_parts

FRONT_END = FrontEnd(Band(0.1, 30, order=4, ripple_db=0.5), bin_hz=30, bins=18)

_SCALING = {"epoch_range": np.array(1.0)}
_FOLDS = 5
# Both grids are relative to the spread of the feature vectors, so that they suit any number of channels.
_COSTS = (2.0, 6.0, 18.0)
_WIDTHS = (1.0, 2.0, 4.0)
_MOST_TUNING_EPOCHS = 2500  # time grows with their square
_MOST_KERNEL_ROWS = 8000  # half a gigabyte; beyond it libsvm computes the kernel itself, far more slowly


def fit_linear(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
    features = prepare(_SCALING, epochs)
    variance = _variance(features)
    few, hit, parts = _tuning_set(features, is_target, selection_ids)
    kernel = few @ few.T
    costs = [cost / variance for cost in _COSTS]
    cost = best_setting(costs, lambda cost, part: _held_out_scores(kernel, hit, cost, part), hit, parts)
    if len(features) <= _MOST_KERNEL_ROWS:
        machine = _machine(cost).fit(features @ features.T, is_target)
    else:
        machine = _machine(cost, "linear").fit(features, is_target)
    weights = machine.dual_coef_[0] @ features[machine.support_]
    return Scorer("linear", _SCALING | {"weights": weights, "bias": np.array(machine.intercept_[0])})


def fit_gaussian(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
    features = prepare(_SCALING, epochs)
    few, hit, parts = _tuning_set(features, is_target, selection_ids)
    spread = _variance(features) ** 0.5
    kernels = {width: _gaussian(few, width * spread) for width in _WIDTHS}
    pairs = [(width, cost * width**2) for width in _WIDTHS for cost in _COSTS]  # a flatter kernel needs a higher cost
    width, cost = best_setting(
        pairs, lambda pair, part: _held_out_scores(kernels[pair[0]], hit, pair[1], part), hit, parts
    )
    sigma = width * spread
    if len(features) <= _MOST_KERNEL_ROWS:
        machine = _machine(cost).fit(_gaussian(features, sigma), is_target)
    else:
        machine = _machine(cost, "rbf").set_params(gamma=0.5 / sigma**2).fit(features, is_target)
    support = features[machine.support_]
    if 4 * support.size > 0.95 * MAX_MODEL_BYTES:
        raise InputError(
            f"This svm-rbf model would be larger than the limit of {MAX_MODEL_BYTES // 2**20} MB. "
            "Use fewer channels or recordings, or svm-linear."
        )
    arrays = {
        "support": support,
        "support_squares": np.sum(support**2, axis=1),
        "sigma": np.array(sigma),
        "weights": machine.dual_coef_[0],
        "bias": np.array(machine.intercept_[0]),
    }
    return Scorer("gaussian-kernel", _SCALING | arrays)


def _machine(cost: float, kernel: str = "precomputed") -> SVC:
    return SVC(C=cost, kernel=kernel, class_weight="balanced")


def _variance(features: Floats) -> float:
    return max(float(features.var(axis=0).sum()), 1e-6)


def _gaussian(features: Floats, sigma: float) -> Floats:
    kernel: Floats = euclidean_distances(features, squared=True)
    kernel *= -0.5 / sigma**2
    return np.exp(kernel, out=kernel)


def _tuning_set(features: Floats, is_target: Bools, selection_ids: Ints) -> tuple[Floats, Bools, list[Bools]]:
    """Return the features to tune on, with their labels and folds. A long calibration gives every few selections."""
    stride = -(-len(features) // _MOST_TUNING_EPOCHS)
    keep = np.searchsorted(np.unique(selection_ids[is_target]), selection_ids) % stride == 0
    return features[keep], is_target[keep], held_out_parts(is_target[keep], selection_ids[keep], _FOLDS)


def _held_out_scores(kernel: Floats, is_target: Bools, cost: float, part: Bools) -> Floats:
    machine = _machine(cost).fit(kernel[np.ix_(~part, ~part)], is_target[~part])
    scores: Floats = machine.decision_function(kernel[np.ix_(part, ~part)])
    return scores
