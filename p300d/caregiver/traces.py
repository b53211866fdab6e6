"""Keeps the last seconds of EEG, downsampled, for the plots that help in fitting the cap."""

import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from p300d.arrays import Floats

_SHOWN_S, _POINTS = 4.0, 160
_OLD_S = 2.0
_LARGEST_UV = 1000.0


class Traces:
    """The main loop calls `add`, and any thread may call `latest`."""

    def __init__(self, channels: Sequence[str], rate_hz: float) -> None:
        self._channels, self._step = channels, max(1, round(_SHOWN_S * rate_hz / _POINTS))
        self._blocks: deque[Floats] = deque()
        self._samples, self._added_s = 0, 0.0

    def add(self, samples_uv: Floats) -> None:
        """Take in a block of shape (samples, channels)."""
        self._blocks.append(samples_uv)
        self._added_s = time.monotonic()
        self._samples += len(samples_uv)
        while self._samples - len(self._blocks[0]) >= self._step * _POINTS:
            self._samples -= len(self._blocks.popleft())

    def latest(self) -> dict[str, list[int]]:
        """Give each channel's trace in µV about its mean, or no traces once the signal has stopped."""
        if time.monotonic() - self._added_s > _OLD_S:
            return {}
        samples_uv = np.nan_to_num(
            np.vstack([np.zeros((0, len(self._channels))), *self._blocks.copy()]), posinf=0, neginf=0
        )
        if not (points := min(len(samples_uv) // self._step, _POINTS)):
            return {}
        coarse_uv = samples_uv[-points * self._step :].reshape(points, self._step, -1).mean(axis=1)
        centred_uv = (coarse_uv - coarse_uv.mean(axis=0)).clip(-_LARGEST_UV, _LARGEST_UV)
        return dict(zip(self._channels, centred_uv.T.round().astype(int).tolist(), strict=True))
