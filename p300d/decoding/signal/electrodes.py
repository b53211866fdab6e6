"""Notices an electrode that has plainly come off, so that a recording decodes as it would have live."""

import numpy as np

from p300d.arrays import Bools, Floats

_LOUD = 15.0  # times the middle channel, each against its usual size; far beyond blinks
_EPOCHS_TO_CHANGE = 12  # in a row; one moment of trouble lies in about six


class ElectrodeWatch:
    def __init__(self, usual_uv: Floats) -> None:
        """`usual_uv` is each channel's RMS in an epoch, (channels,)."""
        self._usual_uv = usual_uv
        self._contrary = np.zeros(len(usual_uv), np.int64)
        self.off = np.zeros(len(usual_uv), bool)

    def add(self, epoch: Floats, dead: Bools) -> bool:
        """`dead` marks the channels that are flat or missing throughout the epoch. True when `off` has changed."""
        sizes = np.linalg.norm(epoch, axis=1) / self._usual_uv
        seems_off = dead | (sizes > _LOUD * np.sort(sizes)[len(sizes) // 2])
        self._contrary = (self._contrary + 1) * (seems_off != self.off)
        changing = self._contrary >= _EPOCHS_TO_CHANGE
        self.off ^= changing
        self._contrary[changing] = 0
        return bool(changing.any())
