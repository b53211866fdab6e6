"""A short simulated run on a panel of four items, for tests that fit many models."""

import numpy as np

from p300d.recording.types import Flash, Recording
from p300d.simulation.brain import RATE_HZ, SyntheticBrain

ITEMS = ("lamp", "tv", "door", "radio")


def panel_run(seed, selections=4, rounds=6, strength=2.5):
    brain, rng = SyntheticBrain(seed, strength), np.random.default_rng(seed)
    flashes, onset_s = [], 2.0
    for selection in range(selections):
        target = ITEMS[selection % len(ITEMS)]
        for item in np.concatenate([rng.permutation(ITEMS) for _ in range(rounds)]).tolist():
            flashes.append(Flash(round(onset_s, 6), 0.1, selection, (item,), target))
            brain.see(onset_s, item == target)
            onset_s += 0.25
        onset_s += 1.5
    samples_uv = brain.samples(np.arange(int(onset_s * RATE_HZ)) / RATE_HZ)
    return Recording(brain.channels, RATE_HZ, samples_uv, flashes=tuple(flashes), name=f"run{seed}_eeg.vhdr")
