"""Which responses a default model looks for. discriminant.py names its arrays."""

from collections.abc import Mapping

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.scoring.background import Whitening

_DENOISING = 0.5
_FEW_TARGETS = 10.0  # an average of no more than these is denoised three times as hard


def current_response(arrays: Mapping[str, Floats]) -> Floats:
    """Calibration always keeps at least half the say, so that no run of bad lessons can spoil the model."""
    share = min(0.5, float(arrays["learnt_targets"] / (arrays["learnt_targets"] + arrays["targets"])))
    return (1 - share) * arrays["response"] + share * arrays["learnt"]


def kinds_of(arrays: Mapping[str, Floats]) -> Floats:
    """(kinds, channels, bins): a starter's responses of other people, to each kind of stimulus."""
    if "kind_patterns" not in arrays:
        return arrays["response"][None]
    return np.concatenate([arrays["response"][None], arrays["kind_patterns"] @ arrays["kind_courses"]])


def responses_of(arrays: Mapping[str, Floats]) -> Floats:
    """(responses, channels, bins), the likeliest first.

    A starter that has learnt keeps its kinds behind what it learnt, so that one wrong lesson is no trap.
    """
    if "kind_patterns" not in arrays:
        return current_response(arrays)[None]
    kinds = kinds_of(arrays)
    if not arrays["learnt_targets"]:
        return kinds
    own = denoised(arrays["learnt"], 1.2 / float(arrays["learnt_targets"]), Whitening(arrays["lags"]), kinds)
    return np.concatenate([own[None], kinds])


def denoised(response: Floats, error: float, whitening: Whitening, priors: Floats | None) -> Floats:
    """A response comes from a few sources in the brain, so its weak components are mostly the average's own noise.

    `error` is that noise's variance, in units of the background. As much of the response as follows the best of the
    `priors` (priors, channels, bins) is spared. That is none where no prior fits this person.
    """
    white = whitening.apply(response)
    expected = np.zeros_like(white)
    if priors is not None:
        shapes = whitening.apply(priors)
        shapes /= np.linalg.norm(shapes, axis=(1, 2), keepdims=True) + 1e-12
        amounts = (shapes * white).sum(axis=(1, 2))
        expected = shapes[amounts.argmax()] * max(0.0, float(amounts.max()))
    left, sizes, right = np.linalg.svd(white - expected, full_matrices=False)
    noise = (_DENOISING + min(1.0, _FEW_TARGETS * error)) * error * sum(white.shape)
    return whitening.undo(expected + (left * sizes**3 / (sizes**2 + noise)) @ right)


def completion(lags: Floats, rows: list[int]) -> Floats:
    """(channels, rows): gives every channel from those `rows`, as far as the background lets them be foretold.

    A response completed so gains no evidence from the other channels, and loses none to them.
    """
    known = lags[0][np.ix_(rows, rows)]
    matrix: Floats = lags[0][:, rows] @ np.linalg.inv(known + (1e-6 * np.trace(known) + 1e-12) * np.eye(len(rows)))
    matrix[rows] = np.eye(len(rows))
    return matrix
