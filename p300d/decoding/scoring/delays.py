"""A new tablet or dongle shifts every flash by a constant, so all evidence is kept for each of several delays."""

import numpy as np

from p300d.arrays import Floats

DELAY_STEP_S = 0.01
DELAYS_S: Floats = np.arange(-6, 10, dtype=np.float64) * DELAY_STEP_S  # a tired person's response is later too
NO_DELAY = int(np.abs(DELAYS_S).argmin())


def delaying_matrices(delays_s: Floats, bin_hz: float, bins: int) -> Floats:
    """Return (delays, bins, bins), such that `waveform @ matrix` comes that much later, by Lanczos interpolation."""
    steps = np.arange(bins)
    distance = steps - steps[:, None] - (delays_s * bin_hz)[:, None, None]
    matrices: Floats = np.sinc(distance) * np.sinc(distance / 6) * (np.abs(distance) < 6)
    return matrices
