"""Simulated blinks and jaw clenches, added to a recording after every flash of one item."""

from dataclasses import replace

import numpy as np

# A blink's share at each row of electrodes, Fz being 1. It falls off from the eyes to the back of the head.
_BLINK_SHARES = {"fp": 3.0, "af": 1.8, "fc": 0.7, "f": 1.0, "cp": 0.33, "c": 0.45, "po": 0.12, "p": 0.24, "o": 0.08}


def _hump(count):
    """Closing takes a third of a blink, and opening the rest."""
    return np.sin(np.pi * np.linspace(0, 1, count) ** 0.63) ** 2


def blinks(channels, rate_hz, size_uv, rng):
    """A function that makes one blink, (samples, channels), of about `size_uv` at Fz."""
    shares = [next((v for row, v in _BLINK_SHARES.items() if c.casefold().startswith(row)), 0.1) for c in channels]
    shares = np.array(shares) * rng.normal(1, 0.1, len(channels))
    length_s = rng.uniform(0.2, 0.45)
    return lambda: np.outer(_hump(int(length_s * rng.normal(1, 0.1) * rate_hz)), shares) * size_uv * rng.normal(1, 0.2)


def clenches(channels, rate_hz, size_uv, rng):
    """A burst of muscle noise on a slow tug at the electrodes, which is the same each time."""
    tug = rng.normal(0, 0.3, len(channels)) + rng.normal(0, 0.5)
    length_s = rng.uniform(0.3, 0.6)

    def make():
        count = int(length_s * rng.normal(1, 0.1) * rate_hz)
        noise = np.diff(rng.normal(size=(count + 1, len(channels))) + rng.normal(size=(count + 1, 1)), axis=0) / 2
        return _hump(count)[:, None] * (noise + tug) * size_uv

    return make


def idle_with_artefacts(recording, kind, size_uv, rng):
    """Only the idle selections. In each, one item's every flash is followed by an artefact at much the same latency."""
    samples_uv = recording.samples_uv.copy()
    idle = [selection for selection in recording.selections() if selection.target == "none"]
    for selection in idle:
        item, latency_s = rng.choice(selection.candidates), rng.uniform(0.1, 0.45)
        make = kind(recording.channels, recording.rate_hz, size_uv, rng)
        for flash in selection.flashes:
            if item in flash.items:
                start = int((flash.onset_s + latency_s + rng.normal(0, 0.02)) * recording.rate_hz)
                artefact = make()[: len(samples_uv) - start]
                samples_uv[start : start + len(artefact)] += artefact
    return replace(recording, samples_uv=samples_uv, flashes=tuple(f for s in idle for f in s.flashes))
