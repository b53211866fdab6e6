"""The names by which the decision rule was first released. It lives in `decision`."""

from collections.abc import Mapping, Sequence

from p300d.arrays import Floats
from p300d.decoding.decision.belief import Belief
from p300d.decoding.decision.policies import ANSWER, COMMAND, LETTER, POLICIES, WAKE, Offer, Policy

__all__ = ["ANSWER", "COMMAND", "LETTER", "POLICIES", "WAKE", "Evidence", "Policy"]


class Evidence(Belief):
    """The belief among items that are counted, with nobody merely looking. `delay_prior` is (variants,)."""

    def __init__(
        self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None, delay_prior: Floats
    ) -> None:
        super().__init__(Offer(tuple(items), policy, prior), delay_prior)

    def add(self, rows: list[int], log_ratios: Floats) -> None:
        self.pass_time()
        self.weigh(rows, log_ratios)
