"""Converts between the monotonic clock and signal time, which counts samples straight through any breaks.

The decoder and the recordings know only signal time, so a recording decodes as it did live.
"""

from collections import deque
from typing import NamedTuple

from p300d.arrays import Floats

_KEPT_S = 5.0


class _Block(NamedTuple):
    first_s: float
    last_s: float
    first_sample: int
    samples: int
    continuous: bool


class Timeline:
    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.sample_count = 0
        self.latest_s = float("-inf")
        self._blocks: deque[_Block] = deque()

    def extend(self, times_s: Floats, continuous: bool) -> None:
        self.latest_s = float(times_s[-1])
        self._blocks.append(_Block(float(times_s[0]), self.latest_s, self.sample_count, len(times_s), continuous))
        self.sample_count += len(times_s)
        while self._blocks[0].last_s < self.latest_s - _KEPT_S:
            self._blocks.popleft()

    def signal_time(self, time_s: float) -> float | None:
        """Returns None where no samples surround `time_s`."""
        joined = False  # to a later block
        for block in reversed(self._blocks):
            if block.first_s <= time_s:
                if time_s <= block.last_s:
                    share = (time_s - block.first_s) / (block.last_s - block.first_s or 1.0)
                    return (block.first_sample + share * (block.samples - 1)) / self.rate_hz
                last_sample = block.first_sample + block.samples - 1
                return last_sample / self.rate_hz + time_s - block.last_s if joined else None
            joined = block.continuous
        return None

    def monotonic_time(self, signal_s: float) -> float:
        for block in reversed(self._blocks):
            if (after_s := signal_s - block.first_sample / self.rate_hz) >= 0:
                return block.first_s + after_s
        return float("-inf")
