"""Cuts labelled epochs from recordings, just as the decoder cuts them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.signal.epochs import FrontEnd, bin_means, edge_positions, find_channels
from p300d.decoding.signal.filtering import BandPass
from p300d.errors import InputError, did_you_mean
from p300d.recording.types import Recording

_EPOCHS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Examples:
    epochs: Floats  # (n, channels, bins), µV
    is_target: Bools  # (n,)
    selection_ids: Ints  # (n,), counting on through the recordings

    def where(self, keep: Bools) -> "Examples":
        return Examples(self.epochs[keep], self.is_target[keep], self.selection_ids[keep])


def cut_epochs(recording: Recording, front_end: FrontEnd, channels: Sequence[str]) -> tuple[Floats, Bools]:
    """Return an epoch for every flash, (flashes, channels, bins), and which are whole. The others are zero."""
    front_end.check_rate(recording.rate_hz)
    columns = _columns(recording, channels)
    positions = edge_positions(front_end, np.array([flash.onset_s for flash in recording.flashes]), recording.rate_hz)
    firsts, ends = np.floor(positions[:, 0]).astype(int), np.ceil(positions[:, -1]).astype(int)
    epochs, whole = np.zeros((len(positions), len(columns), front_end.bins)), np.zeros(len(positions), bool)
    for start, segment in zip(recording.segment_starts, recording.segments(), strict=True):
        inside = np.arange(np.searchsorted(firsts, start), np.searchsorted(ends, start + len(segment), "right"))
        if not len(inside):
            continue
        filtered_uv, missing, _ = BandPass(front_end.band, recording.rate_hz, len(columns)).apply(segment[:, columns])
        gaps = np.concatenate([[0], np.cumsum(missing.any(axis=1))])
        whole[inside] = gaps[ends[inside] - start] == gaps[firsts[inside] - start]
        for batch in np.array_split(inside, 1 + len(inside) // _EPOCHS_AT_ONCE):
            first, end = firsts[batch[0]], ends[batch[-1]]
            epochs[batch] = bin_means(filtered_uv[first - start : end - start], positions[batch] - first)
    epochs[~whole] = 0
    return epochs, whole


def gather_examples(recordings: Sequence[Recording], front_end: FrontEnd, channels: Sequence[str]) -> Examples:
    """Return the whole epochs of the selections that have a target."""
    parts, count = [], 0
    for recording in recordings:
        known = [s.number for s in recording.selections() if s.has_target]
        ids = {number: count + k for k, number in enumerate(known)}
        count += len(known)
        epochs, whole = cut_epochs(recording, front_end, channels)
        flashes = recording.flashes
        selection_ids = np.array([ids.get(flash.selection, -1) for flash in flashes], np.int64)
        is_target = np.array([flash.target in flash.items for flash in flashes], bool)
        keep = whole & (selection_ids >= 0)
        parts.append((epochs[keep], is_target[keep], selection_ids[keep]))
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def _columns(recording: Recording, channels: Sequence[str]) -> list[int]:
    columns = []
    for name, column in zip(channels, find_channels(channels, recording.channels), strict=True):
        if column is None:
            raise InputError(
                f'{recording.name} has no channel "{name}".{did_you_mean(name, recording.channels)} '
                f"Name only channels that it has: {', '.join(recording.channels)}."
            )
        columns.append(column)
    return columns
