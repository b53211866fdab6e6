"""Small simulated recordings for the decoder's tests: smooth waves, so that any sampling rate sees the same signal."""

from dataclasses import replace
from functools import cache

import numpy as np

from p300d.recording.types import IDLE, UNKNOWN, Flash, Recording
from p300d.training.fit import train

CHANNELS = ("Fz", "Cz", "Pz", "PO7", "PO8", "Oz")
ITEMS = ("lamp", "tv", "radio", "window", "phone", "door")
INTERVAL_S = 0.175

_N200_UV = np.array([0, 0, -1, -6, -6, -2.0])
_P300_UV = np.array([0, 3, 5, 1, 1, 1.0])
_NOISE_HZ = 64


def simulate(targets, *, seed=0, rate_hz=250.0, rounds=10, gain=1.0, late_s=0.0, response_uv=(_N200_UV, _P300_UV)):
    """One selection for each of `targets` (an item or IDLE). Responses come `late_s` later than the flashes say."""
    rng = np.random.default_rng(seed)
    flashes, onset_s = [], 1.0
    for number, target in enumerate(targets):
        for item in np.concatenate([rng.permutation(ITEMS) for _ in range(rounds)]):
            flashes.append(Flash(round(onset_s, 6), 0.1, number, (str(item),), target))
            onset_s += INTERVAL_S
        onset_s += 1.0
    length_s = int(onset_s) + 1
    spectra = np.fft.rfft(rng.normal(size=(length_s * _NOISE_HZ, len(CHANNELS) + 1)), axis=0)
    spectra /= np.sqrt(1 + np.arange(len(spectra)) / length_s)[:, None]
    noise = np.fft.irfft(spectra, int(length_s * rate_hz), axis=0) * rate_hz / _NOISE_HZ
    samples_uv = 12 * noise[:, 1:] + 16 * noise[:, :1] + rng.uniform(-20_000, 20_000, len(CHANNELS))
    for flash in flashes:
        if flash.target in flash.items:
            rows = np.arange(int(flash.onset_s * rate_hz), int((flash.onset_s + 0.8) * rate_hz))
            after_s = rows / rate_hz - flash.onset_s - late_s
            for peak_s, width_s, sizes_uv in zip((0.22, 0.37), (0.03, 0.07), response_uv, strict=True):
                samples_uv[rows] += gain * np.outer(np.exp(-0.5 * ((after_s - peak_s) / width_s) ** 2), sizes_uv)
    return Recording(CHANNELS, rate_hz, samples_uv, flashes=tuple(flashes))


@cache
def calibration():
    return simulate(ITEMS + ITEMS[:2], seed=1)


@cache
def personal_model():
    return train([calibration()])


USE = ("door", IDLE, "tv", "lamp", IDLE)
CHOICES = ["door", None, "tv", "lamp", None]


def changed(recording, where, value):
    """With `samples_uv[where] = value`."""
    samples_uv = recording.samples_uv.copy()
    samples_uv[where] = value
    return replace(recording, samples_uv=samples_uv)


def blind(recording):
    return replace(recording, flashes=tuple(replace(flash, target=UNKNOWN) for flash in recording.flashes))
