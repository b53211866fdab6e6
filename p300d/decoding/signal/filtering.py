"""Filters the EEG with a causal band-pass in NumPy alone, as SciPy's would cost the daemon 75 MB."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field

from p300d.arrays import Bools, Floats

BLOCK = 64  # samples filtered by one matrix product
_LARGEST_SAMPLE_UV = 1e7  # beyond any amplifier's range, so as useless as NaN


@dataclass(frozen=True)
class Band:
    """A band-pass is a Butterworth, or a Chebyshev type I if `ripple_db` is above 0. `order` is that of each slope."""

    low_hz: Annotated[float, Field(ge=0.01, le=50)]
    high_hz: Annotated[float, Field(le=200)]
    order: Annotated[int, Field(ge=1, le=10)]
    ripple_db: Annotated[float, Field(ge=0, le=6)] = 0.0


@lru_cache(maxsize=32)
def _block_matrix(band: Band, rate_hz: float) -> Floats:
    """Return the matrix that maps [BLOCK first differences; state] to [BLOCK outputs; next state].

    The filter runs as a sum of one-pole sections, which stays accurate at orders where a polynomial does not. One of
    its zeros at 0 Hz is left to the differencing, so a state of zero is the steady state of any electrode offset.
    """
    order = band.order
    angles = np.pi * np.arange(1 - order, order, 2) / (2 * order)
    if band.ripple_db:
        ripple = math.sqrt(10 ** (band.ripple_db / 10) - 1)
        prototype = -np.sinh(math.asinh(1 / ripple) / order + 1j * angles)
        gain = float(np.prod(-prototype).real) / (1 if order % 2 else math.hypot(1, ripple))
    else:
        prototype, gain = -np.exp(1j * angles), 1.0
    low, high = (math.tan(math.pi * min(hz / rate_hz, 0.49)) for hz in (band.low_hz, band.high_hz))
    centres = prototype * (high - low) / 2
    spread = np.sqrt(centres**2 - low * high)
    analogue = np.concatenate([centres + spread, centres - spread])
    poles = (1 + analogue) / (1 - analogue)
    gain = gain * (high - low) ** order / float(np.prod(1 - analogue).real)
    others = 1 - poles / poles[:, None] + np.eye(len(poles))
    residues = gain * (1 - 1 / poles) ** (order - 1) * (1 + 1 / poles) ** order / others.prod(axis=1)

    steps = np.arange(BLOCK)
    powers = poles ** steps[:, None]
    impulse = (powers @ residues).real
    from_state, to_state, decay = powers * poles * residues, powers[::-1].T, np.diag(poles**BLOCK)
    return np.block(
        [
            [np.tril(impulse[steps[:, None] - steps]), from_state.real, -from_state.imag],
            [to_state.real, decay.real, -decay.imag],
            [to_state.imag, decay.imag, decay.real],
        ]
    )


class BandPass:
    """Filters one continuous stretch. However that is cut into chunks, the output is the same to the last bit.

    That holds because blocks are counted from the stretch's first sample, and an unfinished block goes through the
    same product, padded with zeros, and again once it is whole.
    """

    def __init__(self, band: Band, rate_hz: float, channel_count: int) -> None:
        self._matrix = _block_matrix(band, rate_hz)
        self._work = np.zeros((len(self._matrix), channel_count))
        self._filled = 0
        self._last_uv = np.full((1, channel_count), np.nan)

    def apply(self, samples_uv: Floats) -> tuple[Floats, Bools, Bools]:
        """Return the filtered samples, which were missing, and which were flat or missing, all (samples, channels)."""
        missing = ~(np.abs(samples_uv) < _LARGEST_SAMPLE_UV)
        steps_uv = self._differences(samples_uv, missing)
        filtered_uv = np.empty_like(steps_uv)
        done = 0
        while done < len(steps_uv):
            count = min(BLOCK - self._filled, len(steps_uv) - done)
            rows = slice(self._filled, self._filled + count)
            self._work[rows] = steps_uv[done : done + count]
            result = self._matrix @ self._work
            filtered_uv[done : done + count] = result[rows]
            done += count
            self._filled = rows.stop % BLOCK
            if not self._filled:
                self._work[:BLOCK] = 0
                self._work[BLOCK:] = result[BLOCK:]
        return filtered_uv, missing, steps_uv == 0

    def _differences(self, samples_uv: Floats, missing: Bools) -> Floats:
        """Return the step from each sample to the next. A missing sample repeats the one before it."""
        held_uv = np.concatenate([self._last_uv, samples_uv])
        if missing.any():
            source = np.zeros(held_uv.shape, np.int64)
            source[1:] = np.where(missing, 0, np.arange(1, len(held_uv))[:, None])
            held_uv = np.take_along_axis(held_uv, np.maximum.accumulate(source), axis=0)
        self._last_uv = held_uv[-1:].copy()
        steps_uv: Floats = held_uv[1:] - held_uv[:-1]
        steps_uv[np.isnan(steps_uv)] = 0  # up to a channel's first sample
        return steps_uv
