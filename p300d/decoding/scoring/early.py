"""Separates the late response (the P300) from the visual evoked potential before 0.29 s, which a gaze alone evokes."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.scoring.background import Whitening
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, bin_means, edge_positions
from p300d.decoding.signal.filtering import BandPass

_BEGINS_S, _ENDS_S = 0.05, 0.29
_STEP_S = 0.04  # the filter leaves no finer detail
_SOURCES = 10
_RATE_HZ = 500.0


@lru_cache(maxsize=4)
def _pulses(bin_hz: float, bins: int, last_s: float) -> tuple[Floats, Floats]:
    """Return each pulse's time, (pulses,), and its shape in an epoch, (pulses, bins), with the filter's long tail."""
    front_end = replace(DEFAULT_FRONT_END, bin_hz=bin_hz, bins=bins)
    peaks_s, times_s = np.arange(_BEGINS_S, last_s, _STEP_S), np.arange(-1, front_end.edges_s[-1] + 1, 1 / _RATE_HZ)
    pulses = np.exp(-0.5 * ((times_s[:, None] - peaks_s) / (_STEP_S / 2)) ** 2)
    filtered = BandPass(front_end.band, _RATE_HZ, len(peaks_s)).apply(pulses)[0]
    return peaks_s, bin_means(filtered, edge_positions(front_end, np.ones(1), _RATE_HZ))[0]


def whole_and_late_weights(shapes: Floats, latencies_s: Floats, whitening: Whitening, bin_hz: float) -> Floats:
    """Return whole and late weights, (2, *shapes.shape), matched to whitened `shapes` (responses, latencies, features).

    The late weights are the best that are blind to any early waveform at all: a model never knows its exact shape.
    """
    channels, bins = len(whitening.across), len(whitening.along)
    ends_s = _ENDS_S + np.maximum(latencies_s, 0)
    peaks_s, pulses = _pulses(bin_hz, bins, float(ends_s[-1]))
    courses = shapes[:, np.abs(latencies_s).argmin()].reshape(-1, channels, bins).transpose(1, 0, 2)
    sources = np.linalg.svd(courses.reshape(channels, -1), full_matrices=False)[0].T[:_SOURCES]
    # One early waveform for each pulse and source, in order of time.
    early = (sources[None, :, :, None] * (pulses @ whitening.along)[:, None, None]).reshape(-1, channels * bins)
    flat = shapes.reshape(-1, channels * bins)
    solved = np.linalg.solve(whitening.covariance(), np.concatenate([flat, early]).T).T
    whole, matched = solved[: len(flat)].reshape(shapes.shape), solved[len(flat) :]
    # Cholesky's factor keeps that order, so that each latency can be blind to just the first so many.
    products = matched @ early.T
    ridge = (1e-7 * np.trace(products) + 1e-12) * np.eye(len(products))
    unmixing = np.linalg.inv(np.linalg.cholesky(products + ridge))
    amounts = (whole @ (unmixing @ early).T) * (np.repeat(peaks_s, len(sources)) < ends_s[:, None] - 1e-6)
    return np.array([whole, whole - amounts @ (unmixing @ matched)])
