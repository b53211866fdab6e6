"""A new tablet or dongle shifts every flash by a constant, so all evidence is kept for each of several delays."""

import numpy as np

from p300d.arrays import Floats

DELAY_STEP_S = 0.01
DELAYS_S: Floats = np.arange(-6, 10, dtype=np.float64) * DELAY_STEP_S  # a tired person's response is later too
NO_DELAY = int(np.abs(DELAYS_S).argmin())

_KEPT = 0.8  # of the belief after one choice into the next; the rest allows for a change of panel


def first_belief(personal: bool) -> Floats:
    """(delays,). A personal model was made with this panel's delay; the starter's people had other panels."""
    if personal:
        return np.where(DELAYS_S == 0, 0.7, 0.3 / (len(DELAYS_S) - 1))
    belief: Floats = np.exp(-0.5 * (DELAYS_S / 0.025) ** 2)
    return belief / float(belief.sum())


def carried_belief(posterior: Floats, personal: bool) -> Floats:
    return _KEPT * posterior / float(posterior.sum()) + (1 - _KEPT) * first_belief(personal)


def delaying_matrices(delays_s: Floats, bin_hz: float, bins: int) -> Floats:
    """(delays, bins, bins): `waveform @ matrix` comes that much later. A Lanczos interpolation."""
    steps = np.arange(bins)
    distance = steps - steps[:, None] - (delays_s * bin_hz)[:, None, None]
    matrices: Floats = np.sinc(distance) * np.sinc(distance / 6) * (np.abs(distance) < 6)
    return matrices
