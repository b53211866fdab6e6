"""An item with `repeat` acts again for as long as the person keeps attending to it. Each step needs fresh evidence."""

import math
from dataclasses import dataclass

from p300d.menus import Item

MOST_STEPS = 10


@dataclass(frozen=True)
class Permission:
    """A yes to an item with `again_s` also goes for its next steps, until anything else is chosen."""

    item: Item | None = None
    until_s: float = -math.inf
    steps: int = 0

    def holds(self, now_s: float) -> bool:
        return now_s < self.until_s and self.steps < MOST_STEPS


@dataclass
class Repetition:
    cell: int
    steps: int = 1
    stopped: bool = False

    @property
    def is_over(self) -> bool:
        return self.stopped or self.steps >= MOST_STEPS
