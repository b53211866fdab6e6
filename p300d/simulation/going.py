"""How a simulated person answers a ring: a moment to react, a while on Go, and then another try."""

import math
from collections.abc import Collection

import numpy as np

_REACTS_S = (0.4, 1.0)
_TRIES_AGAIN_S = 6.0
_COUNTS_FIRST_S = 2.0  # at least, where the ring was there before they began


class Going:
    def __init__(self, rng: np.random.Generator) -> None:
        self.ring: Collection[int] = ()
        self._rng = rng
        self._wanted: int | None = None
        self._from_s = self._until_s = math.inf  # on Go

    def reaction_s(self) -> float:
        return self._rng.uniform(*_REACTS_S)

    def see_ring(self, cells: Collection[int], now_s: float) -> None:
        was_ringed, self.ring = self._wanted in self.ring, cells
        if self._wanted in cells and not was_ringed:
            self._go_at(now_s + self.reaction_s())
        elif was_ringed and self._wanted not in cells:
            self._until_s = min(self._until_s, now_s + self.reaction_s())

    def stay(self, now_s: float) -> None:
        """It was heard. For an item that repeats, they keep to Go while the ring does."""
        self._until_s = now_s + _TRIES_AGAIN_S

    def stop(self) -> None:
        self._wanted, self._from_s, self._until_s = None, math.inf, math.inf

    def is_on_go(self, wanted: int | None, now_s: float) -> bool:
        if wanted != self._wanted or now_s >= self._until_s:
            self.stop()
            self._wanted = wanted
            if wanted in self.ring:
                self._go_at(now_s + _COUNTS_FIRST_S + self.reaction_s())
        return now_s >= self._from_s

    def _go_at(self, time_s: float) -> None:
        self._from_s, self._until_s = time_s, time_s + _TRIES_AGAIN_S
