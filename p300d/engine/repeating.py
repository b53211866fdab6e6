"""An item with `repeat` acts again for as long as the person keeps attending to it. Each step needs fresh evidence."""

from dataclasses import dataclass

from p300d.decoding.evidence import Policy

# Far less than a command needs: they were attending a moment ago, and a step too many is easily undone.
STEP = Policy(0.95, intent_nats=(0.0, 0.0))
MOST_STEPS = 10
_LONGEST_STEP_S = 12.0
_HAS_STOPPED = 0.03  # the posterior that they still attend


@dataclass
class Repetition:
    cell: int
    stepped_s: float
    steps: int = 1
    stopped: bool = False

    def is_over(self, confidence: float, now_s: float, slowness: float = 1.0) -> bool:
        has_let_go = confidence < _HAS_STOPPED or now_s - self.stepped_s > slowness * _LONGEST_STEP_S
        return self.stopped or self.steps >= MOST_STEPS or has_let_go
