"""An item with `repeat` acts again for as long as the person keeps attending to it. Each step needs fresh evidence."""

import math
from dataclasses import dataclass

from p300d.menus import Item

MOST_STEPS = 10
_LONGEST_STEP_S = 12.0
_HAS_STOPPED = 0.03  # the posterior that they still attend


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
    stepped_s: float
    steps: int = 1
    stopped: bool = False

    def is_over(self, confidence: float, now_s: float, slowness: float) -> bool:
        has_let_go = confidence < _HAS_STOPPED or now_s - self.stepped_s > slowness * _LONGEST_STEP_S
        return self.stopped or self.steps >= MOST_STEPS or has_let_go
