"""Fits BLDA, logistic regression and a neural network to winsorised amplitudes (Gaur, 2017)."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Scorer
from p300d.decoding.scoring.published import prepare
from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.research.methods import blda
from p300d.research.methods.validation import balancing_weights, best_setting, held_out_parts

FRONT_END = FrontEnd(Band(1, 12, order=3), bin_hz=32, bins=32)

_PERCENTILES = (10, 90)
_FOLDS = 3
_COSTS = (0.003, 0.03, 0.3)
_WEIGHT_DECAYS = (10.0, 40.0)
_HIDDEN_UNITS = 8
_NETWORK_STEPS = 60


def fit_blda(epochs: Floats, is_target: Bools, _: Ints) -> Scorer:
    limits, features = winsorise(epochs)
    weights, bias, _ridge = blda.fit_blda(features, is_target)
    return Scorer("linear", limits | {"weights": weights, "bias": np.array(bias)})


def fit_logistic(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
    limits, features = winsorise(epochs)

    def fit(cost: float, rows: Bools) -> LogisticRegression:
        return LogisticRegression(C=cost, class_weight="balanced", max_iter=1000).fit(features[rows], is_target[rows])

    parts = held_out_parts(is_target, selection_ids, _FOLDS)
    cost = best_setting(_COSTS, lambda cost, part: fit(cost, ~part).decision_function(features[part]), is_target, parts)
    best = fit(cost, np.ones(len(features), bool))
    return Scorer("linear", limits | {"weights": best.coef_[0], "bias": np.array(best.intercept_[0])})


def fit_network(epochs: Floats, is_target: Bools, selection_ids: Ints) -> Scorer:
    limits, features = winsorise(epochs)

    def fit(decay: float, rows: Bools) -> MLPClassifier:
        network = MLPClassifier(
            (_HIDDEN_UNITS,), "tanh", solver="lbfgs", alpha=decay, max_iter=_NETWORK_STEPS, random_state=0
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is meant
            return network.fit(features[rows], is_target[rows], sample_weight=balancing_weights(is_target[rows]))

    parts = held_out_parts(is_target, selection_ids, _FOLDS)
    decay = best_setting(
        _WEIGHT_DECAYS, lambda decay, part: fit(decay, ~part).predict_proba(features[part])[:, 1], is_target, parts
    )
    best = fit(decay, np.ones(len(features), bool))
    arrays = {
        "hidden_weights": best.coefs_[0],
        "hidden_bias": best.intercepts_[0],
        "weights": best.coefs_[1][:, 0],
        "bias": np.array(best.intercepts_[1][0]),
    }
    return Scorer("network", limits | arrays)


def winsorise(epochs: Floats) -> tuple[dict[str, Floats], Floats]:
    """Return each channel's limits as a scorer keeps them, and the feature vectors (n, channels × bins) within ±1."""
    limits = {"limits_uv": np.percentile(epochs, _PERCENTILES, axis=(0, 2))}
    return limits, prepare(limits, epochs)
