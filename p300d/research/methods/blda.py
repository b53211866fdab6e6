"""Bayesian linear discriminant analysis (BLDA) regresses onto the labels, regularised by maximising the evidence."""

import numpy as np

from p300d.arrays import Bools, Floats

_MOST_ROUNDS = 500
_TOLERANCE = 1e-5


def regression_targets(is_target: Bools) -> Floats:
    """Return labels (n,) of mean 0, onto which least squares gives Fisher's discriminant."""
    share = float(is_target.mean())
    return np.where(is_target, 1 / share, -1 / (1 - share))


def fit_blda(features: Floats, is_target: Bools) -> tuple[Floats, float, float]:
    """Return the weights (d,) for `features` (n, d), the bias, and the ridge that the evidence chose."""
    centred, targets = features - features.mean(axis=0), regression_targets(is_target)
    wide = centred.shape[1] > len(centred)  # decompose whichever product is smaller
    spectrum, basis = np.linalg.eigh(centred @ centred.T if wide else centred.T @ centred)
    real = spectrum > 1e-10 * spectrum[-1]
    spectrum, basis = spectrum[real], basis[:, real]
    along = basis.T @ targets if wide else basis.T @ (centred.T @ targets) / np.sqrt(spectrum)
    ridge = _best_ridge(spectrum, along**2, float(targets @ targets), len(targets))
    shrunk = along / (spectrum + ridge)
    weights = centred.T @ (basis @ shrunk) if wide else basis @ (np.sqrt(spectrum) * shrunk)
    return weights, midway_bias(features @ weights, is_target), ridge


def midway_bias(scores: Floats, is_target: Bools) -> float:
    """Return what to add to the scores so that 0 lies halfway between the two classes."""
    return -float(scores[is_target].mean() + scores[~is_target].mean()) / 2


def _best_ridge(spectrum: Floats, explained: Floats, total: float, count: int) -> float:
    """Find MacKay's fixed point for the precision of the weights over that of the noise.

    `explained` is the labels' sum of squares along each principal axis of the features, and `total` all of it.
    """
    if not explained.any():
        return 1.0
    ridge = typical = float(spectrum.mean())
    for _ in range(_MOST_ROUNDS):
        kept = spectrum / (spectrum + ridge)
        weight_squares = np.sum(explained * kept**2 / spectrum)
        error_squares = total - np.sum(explained * kept * (2 - kept))
        estimate = (kept.sum() / weight_squares) / ((count - 1 - kept.sum()) / error_squares)
        ridge, before = float(np.clip(estimate, 1e-6 * typical, 1e6 * typical)), ridge
        if abs(ridge - before) < _TOLERANCE * before:
            break
    return ridge
