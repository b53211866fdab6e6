"""Says whether a person shows a response that p300d could work with, and puts that in words."""

from dataclasses import dataclass
from typing import Literal

from p300d.decoding.model import NEVER_S, Model

SIGNIFICANT = 0.01
_USABLE_AUC = 0.7  # below it, even a yes or a no takes minutes
NOT_AWARENESS = (
    "Finding no response says nothing about awareness: people who are fully aware can show none, "
    "through sleep, pain, medicine, sight, hearing or a poor signal. Try again on another day."
)

Verdict = Literal["usable", "weak", "none"]


def is_usable(model: Model) -> bool:
    return model.scale.separation > 0 and model.quality.auc >= _USABLE_AUC


@dataclass(frozen=True)
class Assessment:
    auc: float  # of single flashes, held out
    p: float  # how often made-up targets do as well as the true ones
    seconds_per_command: float | None  # in use, by counting; None where a model of it would choose nothing
    selections: int
    seconds_with_go: float | None = None  # where the presentation has Go

    @property
    def verdict(self) -> Verdict:
        if self.p > SIGNIFICANT:
            return "none"
        return "usable" if self.auc >= _USABLE_AUC and self.seconds_per_command else "weak"

    @property
    def quickest_s(self) -> float:
        return min(self.seconds_per_command or NEVER_S, self.seconds_with_go or NEVER_S)

    @property
    def words(self) -> str:
        odds = f"Chance alone would look like this about 1 time in {1 / self.p:,.0f}."
        if self.verdict == "usable":
            with_go = f", or {self.seconds_with_go:.0f} s with Go" if self.seconds_with_go else ""
            return f"It works: expect about {self.seconds_per_command:.0f} s a command in use{with_go}. {odds}"
        if self.verdict == "weak":
            return f"There is a response, but too weak to rely on yet. {odds}"
        return "No response was found that chance could not explain."
