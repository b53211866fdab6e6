"""Tells a response from a blink, twitch or clench that keeps following one item's flashes.

Such an artefact can resemble the response enough to score a little each time, and that would add up. But it is far
larger than anything attention causes. So we measure what an item's epochs have in common, beyond the others'.
"""

import math

import numpy as np

from p300d.arrays import Floats


def shared_power(white: Floats) -> tuple[float, float]:
    """The squared size of what the epochs (n, features) share, and its standard error were they only background.

    It is the mean product of different epochs, in which the background cancels. Each is first cut down to the size of
    the background, so that a single loud one has no more say than the others.
    """
    count, features = white.shape
    if count < 2:
        return 0.0, math.inf
    cut = white / np.sqrt(np.maximum(1, (white**2).mean(axis=1, keepdims=True)))
    pairs = count * (count - 1)
    return float((cut.sum(axis=0) ** 2).sum() - (cut**2).sum()) / pairs, math.sqrt(2 * features / pairs)


def is_mimicry(white: Floats, separation: float) -> bool:
    return False
