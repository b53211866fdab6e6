"""Some people's resting gaze gives part of a late response. Over a long stare that would add up to a choice."""

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import ScoreScale

_STARE_FLASHES = 20  # of any item, after each of which the evidence spoke for a gaze on the one
_STILL_THERE = 0.5  # the belief that the item is looked at or attended
_TRUST_FLASHES, _KEPT_FLASHES = 5, 100
# Of the gap between looking and attending. Under a half, so that attending always gains ground, even for someone whose
# faint attention was taken for a stare.
_MOST_SHARE = 0.45
_SHARE_ELSEWHERE = 0.25  # of the excess, for other items: a gaze that has just come to rest is no stare yet


class Stare:
    """Knows which item the eyes have been resting on, if any."""

    def __init__(self) -> None:
        self._row: int | None = None
        self._gazed_flashes = 0

    def follow(self, gazed_at: int | None, beliefs: Floats) -> None:
        """After each flash. `beliefs` are the Evidence's, (3, items)."""
        has_left = self._row is not None and beliefs[:, self._row].sum() < _STILL_THERE and gazed_at != self._row
        if has_left:
            self._row, self._gazed_flashes = None, 0
        if gazed_at is not None:
            self._gazed_flashes = self._gazed_flashes + 1 if gazed_at == self._row else 1
            self._row = gazed_at

    def is_on(self, rows: list[int]) -> bool:
        return self._gazed_flashes >= _STARE_FLASHES and self._row in rows


class GazeLevel:
    """How far this person's late scores lie above the usual, where they only look."""

    def __init__(self) -> None:
        self._excess: Floats | float = 0.0
        self._flashes = _TRUST_FLASHES

    def levelled(self, late: Floats, scale: ScoreScale, is_stared_at: bool) -> Floats:
        """`late` is one flash's scores, (1, responses, delays). The first response is the person's own."""
        gap = scale.separation * scale.spread
        levelled = late.copy()
        levelled[0, 0] -= (1.0 if is_stared_at else _SHARE_ELSEWHERE) * np.clip(self._excess, 0, _MOST_SHARE * gap)
        if is_stared_at:
            self._flashes = min(self._flashes + 1, _KEPT_FLASHES)
            self._excess = self._excess + (late[0, 0] - (scale.centre - gap / 2) - self._excess) / self._flashes
        return levelled
