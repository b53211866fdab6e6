"""Places electrodes on a drawing of the head, and interpolates the values between them."""

import math
import re

import numpy as np

from p300d.arrays import Floats
from p300d.electrodes import electrode

# Steps of 10% from the line between the ears towards the nose.
_ROWS = {"fp": 4, "af": 3, "f": 2, "fc": 1, "ft": 1, "c": 0, "t": 0, "cp": -1, "tp": -1, "p": -2, "po": -3, "o": -4}
_ROWS |= {"n": 5, "i": -5}
HEAD_RADIUS = 1.25
_REACH = 0.45  # further from every electrode, nothing is known


def position(name: str) -> tuple[float, float] | None:
    """Return (right, forward) of a 10-10 name, seen from above, with Fpz, T7, Oz and T8 on the unit circle."""
    match = re.fullmatch(r"([a-z]+?)(z|10|[1-9])", electrode(name).casefold())
    if not match or match[1] not in _ROWS:
        return None
    row = _ROWS[match[1]]
    if match[2] == "z":
        return 0.0, row / 4
    number, angle = int(match[2]), math.radians(18 * min(4, max(-4, row)))
    side = -1 if number % 2 else 1
    outward = abs(row) / 4 if abs(row) >= 4 else (number + 1) // 2 / 4
    if outward >= 1:
        return side * outward * math.cos(angle), outward * math.sin(angle)
    return side * outward * math.cos(angle), row / 4 + outward**2 * (math.sin(angle) - row / 4)


def interpolate(places: Floats, values: Floats, size: int = 160) -> Floats:
    """Return an image (size, size), nose up, from `places` (n, 2) and `values` (n,). It is NaN where none is near."""
    axis = np.linspace(-HEAD_RADIUS, HEAD_RADIUS, size)
    right, forward = np.meshgrid(axis, -axis)
    distances = np.hypot(right[..., None] - places[:, 0], forward[..., None] - places[:, 1])
    weights = (distances**2 + 0.02) ** -3
    known = (distances.min(axis=2) < _REACH) & (np.hypot(right, forward) < HEAD_RADIUS)
    return np.where(known, weights @ values / weights.sum(axis=2), np.nan)
