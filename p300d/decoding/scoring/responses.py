"""Derives the responses (ERP templates) that a default model looks for from its arrays, which discriminant.py lists."""

from collections.abc import Mapping

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.scoring.background import Whitening

_DENOISING = 0.5
_FEW_TARGETS = 10.0  # an average of no more than these is denoised three times as hard


def current_response(arrays: Mapping[str, Floats]) -> Floats:
    """Blend the calibrated and the adapted response. Calibration keeps half, so that no bad pseudo-labels spoil it."""
    share = min(0.5, float(arrays["learnt_targets"] / (arrays["learnt_targets"] + arrays["targets"])))
    return (1 - share) * arrays["response"] + share * arrays["learnt"]


def responses_of(arrays: Mapping[str, Floats]) -> Floats:
    """Return the responses to look for, (responses, channels, bins), the likeliest first.

    A starter has other people's response to each kind of stimulus. Once it has adapted, it keeps those behind what it
    learnt, so that one wrong pseudo-label is no trap.
    """
    if "kind_patterns" not in arrays:
        return current_response(arrays)[None]
    kinds = np.concatenate([arrays["response"][None], arrays["kind_patterns"] @ arrays["kind_courses"]])
    if not arrays["learnt_targets"]:
        return kinds
    own = denoised(arrays["learnt"], 1.2 / float(arrays["learnt_targets"]), Whitening(arrays["lags"]), kinds)
    return np.concatenate([own[None], kinds])


def denoised(response: Floats, error: float, whitening: Whitening, priors: Floats | None) -> Floats:
    """Shrink a response's weak components. It comes from a few sources, so they are mostly the average's own noise.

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
    """Return the matrix (channels, rows) that gives every channel from those `rows`, as far as the background allows.

    A response completed so gains no evidence from the other channels, and loses none to them.
    """
    known = lags[0][np.ix_(rows, rows)]
    matrix: Floats = lags[0][:, rows] @ np.linalg.inv(known + (1e-6 * np.trace(known) + 1e-12) * np.eye(len(rows)))
    matrix[rows] = np.eye(len(rows))
    return matrix


def check_arrays(arrays: Mapping[str, Floats], channels: int, bins: int) -> None:
    waveform = (channels, bins)
    shapes = {"lags": (bins, channels, channels), "targets": (), "learnt_targets": ()}
    optional = {"late_share": (), "tally": (4,)}
    shapes |= {name: shape for name, shape in optional.items() if name in arrays}
    if "kind_patterns" in arrays:
        kinds, _, sources = arrays["kind_patterns"].shape
        shapes |= {"kind_patterns": (min(kinds, 16), channels, sources), "kind_courses": (kinds, sources, bins)}
    for name, shape in (shapes | dict.fromkeys(("baseline", "response", "learnt"), waveform)).items():
        if arrays[name].shape != shape:
            raise ValueError(f"its {name} has the wrong shape")
    if channels * bins > 4096 or arrays["targets"] <= 0 or arrays["learnt_targets"] < 0:
        raise ValueError("its sizes are out of range")
    if any(np.abs(arrays[name]).max() > 1e3 or arrays[name].flat[0] < 0 for name in optional if name in arrays):
        raise ValueError("its held-out scores are out of range")
    one_way = np.fft.rfft(arrays["lags"], 2 * bins, axis=0)
    spectrum = np.linalg.eigvalsh(one_way + one_way.conj().transpose(0, 2, 1) - arrays["lags"][0])
    if spectrum.min() < -1e-5 * spectrum.max():
        raise ValueError("its background is no covariance")
