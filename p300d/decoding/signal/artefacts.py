"""Tells a response from a stimulus-locked artefact: a blink, twitch or clench that keeps following one item's flashes.

Such an artefact can resemble the response enough to score a little each time, and that adds up. But it has one source,
and is mostly unlike the response. So we average the item's epochs, take the response out, and look for one strong
source in what is left. Scoring cannot see this: in a single epoch that source may be no louder than the background.
"""

import numpy as np

from p300d.arrays import Floats

# In squared standard deviations of the background. A borrowed response fits nobody well, so more is left over.
_PERSONAL_ALLOWANCE, _BORROWED_ALLOWANCE = 2.0, 9.0
_SHARE_OF_RESPONSE = 0.5  # may be left over too, as responses change from day to day
_NOISE_MARGIN = 1.3


def is_stimulus_locked_artefact(white: Floats, responses: Floats, personal: bool, others: Floats) -> bool:
    """Test an item's whitened epochs, (n, channels, bins). `responses` is the response at each delay, flattened.

    `others` are the epochs of other flashes meanwhile. What they share with the item's is only the baseline's error,
    which beside a tired person's response would pass for a second source.
    """
    count, channels, bins = white.shape
    noise_edge = (channels**0.5 + bins**0.5) ** 2
    capped = _capped(white, noise_edge)
    mean = capped.mean(axis=0)
    # The background is never quite white. Averages with half the signs flipped show how far it really reaches.
    signs = np.array([(-1.0) ** (np.arange(count) // run) for run in (1, 2, 3)])
    flipped = np.tensordot(signs, capped - mean, 1) / count
    reach = float(np.sort(np.linalg.norm(flipped, 2, axis=(1, 2)))[1])  # np.median's first call imports for 30 ms
    noise = _NOISE_MARGIN * max(noise_edge / count, reach**2)
    if len(others) >= count:
        mean, noise = mean - _capped(others, noise_edge).mean(axis=0), noise * (1 + count / len(others))
    shapes = responses / (np.linalg.norm(responses, axis=1, keepdims=True) + 1e-12)
    amounts = shapes @ mean.ravel()
    best = amounts.argmax()
    strongest = np.linalg.norm(mean - amounts[best] * shapes[best].reshape(channels, bins), 2) ** 2
    allowed = noise + _SHARE_OF_RESPONSE * amounts[best] ** 2
    return bool(strongest > allowed + (_PERSONAL_ALLOWANCE if personal else _BORROWED_ALLOWANCE))


def _capped(white: Floats, noise_edge: float) -> Floats:
    """Cut each epoch's sources down to what noise could reach, so that one loud epoch cannot pass for a habit."""
    left, sizes, right = np.linalg.svd(white, full_matrices=False)
    capped: Floats = (left * np.minimum(sizes, noise_edge**0.5)[:, None]) @ right
    return capped
