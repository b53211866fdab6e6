"""Adds up the evidence of one selection, beside the hypothesis that nobody is choosing."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats


@dataclass(frozen=True)
class Policy:
    confidence: float  # the posterior at which an item is chosen
    idle_prior: float = 0.5


COMMAND = Policy(0.999, idle_prior=0.75)  # most of the day nobody is choosing
LETTER = Policy(0.993)
POLICIES = {"command": COMMAND, "letter": LETTER}


class Evidence:
    def __init__(
        self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None, delay_prior: Floats
    ) -> None:
        self._rows = {item: row for row, item in enumerate(items)}
        shares = np.array([prior.get(item, 0.0) if prior else 1.0 for item in items]) + 1e-12
        self._log_idle = math.log(policy.idle_prior) if policy.idle_prior else -math.inf
        self._log_joint = np.log((1 - policy.idle_prior) * np.outer(shares / shares.sum(), delay_prior))

    def rows(self, items: Iterable[str]) -> list[int]:
        return sorted({self._rows[item] for item in items if item in self._rows})

    def add(self, rows: list[int], log_ratios: Floats) -> None:
        """`log_ratios` is (delays,)."""
        self._log_joint[rows] += log_ratios

    def joint(self) -> Floats:
        """The posterior, (items, delays). What it lacks of 1 is the chance that nobody is choosing."""
        top = self._log_joint.max(initial=self._log_idle)
        odds = np.exp(self._log_joint - top)
        joint: Floats = odds / (odds.sum() + math.exp(self._log_idle - top))
        return joint

    def leader(self) -> int:
        """The likeliest item, even where its posterior rounds to 0."""
        return int(np.logaddexp.reduce(self._log_joint, axis=1).argmax())
