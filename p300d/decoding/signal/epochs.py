"""Defines the epoch, which is what a model sees of a flash: the filtered signal around it, averaged into bins."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from p300d.arrays import Floats
from p300d.decoding.signal.filtering import Band
from p300d.electrodes import electrode
from p300d.errors import InputError


@dataclass(frozen=True)
class FrontEnd:
    """A front end is a filter and an epoch's bins. They go by time, so that a model works at any sampling rate."""

    band: Band
    bin_hz: Annotated[float, Field(ge=4, le=500)]
    bins: Annotated[int, Field(ge=1, le=512)]
    start_s: Annotated[float, Field(ge=-0.5, le=1)] = 0.0

    @property
    def edges_s(self) -> Floats:
        """Return the bins' edges, (bins + 1,), from the flash's onset."""
        return self.start_s + np.arange(self.bins + 1) / self.bin_hz

    @property
    def after_onset(self) -> Floats:
        """Return a ramp, (bins,), from 0 to 1 over the 150 ms that the brain takes to tell a target from the rest."""
        return np.clip((self.edges_s[1:] - 0.5 / self.bin_hz) / 0.15, 0, 1)

    def check_rate(self, rate_hz: float) -> None:
        needed_hz = max(self.bin_hz, 2.5 * self.band.high_hz)
        if not rate_hz >= needed_hz:
            raise InputError(
                f"A sampling rate of {rate_hz:g} Hz is too low. Record at {max(needed_hz, 125):g} Hz or more."
            )


# Epochs run from 0.19 s before the flash, which tells where the slow background was heading, to 0.81 s after.
DEFAULT_FRONT_END = FrontEnd(Band(0.5, 14, 2), bin_hz=32, bins=32, start_s=-0.1875)


def edge_positions(front_end: FrontEnd, onsets_s: Floats, rate_hz: float) -> Floats:
    """Return the bins' edges in samples, (onsets, bins + 1). Sample k covers the positions from k to k + 1."""
    return (onsets_s[:, None] + front_end.edges_s) * rate_hz + 0.5


def bin_means(filtered_uv: Floats, positions: Floats) -> Floats:
    """Average (samples, channels) between the positions (epochs, bins + 1), to give (epochs, channels, bins)."""
    sample = np.minimum(positions.astype(np.int64), len(filtered_uv) - 1)
    integral = np.cumsum(filtered_uv, axis=0)[sample] - (sample + 1 - positions)[..., None] * filtered_uv[sample]
    means = (integral[:, 1:] - integral[:, :-1]) / (positions[:, 1:] - positions[:, :-1])[..., None]
    return np.ascontiguousarray(means.transpose(0, 2, 1))


def find_channels(wanted: Sequence[str], present: Sequence[str]) -> list[int | None]:
    """Find each wanted channel among those present: under its own name in any case, or else any spelling of it."""
    columns = {name.strip().casefold(): column for column, name in enumerate(present)}
    found = [columns.get(name.strip().casefold()) for name in wanted]
    spare = {electrode(name): column for column, name in reversed(list(enumerate(present))) if column not in found}
    return [
        spare.pop(electrode(name), None) if column is None else column
        for name, column in zip(wanted, found, strict=True)
    ]
