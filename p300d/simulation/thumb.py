"""Simulates switch access by one weak movement, which answers what the panel shows: late, unevenly and not always."""

import math
from dataclasses import dataclass

import numpy as np

from p300d.simulation.panel import SimulatedPanel
from p300d.simulation.person import Person

_OUTLIERS, _OUTLIER_LATENESS = 1 / 13, (1.5, 3.5)  # The share is from Bonaker et al., ASSETS 2023.
_LENGTH_SPREAD = 0.3
_SLIP_S = (0.03, 0.2)
_FINDS_S = (0.5, 1.1)  # what they want, on a new screen
_TRIES_AGAIN_S = 1.5  # after a press that came to nothing
_STILL_S = 2.5  # without a ring or a flash: it must be waiting for a press


@dataclass(frozen=True)
class Timing:
    mean_delay_s: float
    deviation_s: float
    mean_length_s: float


# The means are the 10th, 50th and 90th centiles of about 50 people in Koester's switch test, as given with Nomon. The
# deviations span those of Bonaker et al.'s six motor-impaired people.
QUICK, MEDIAN, SLOW = Timing(0.25, 0.07, 0.08), Timing(0.37, 0.12, 0.13), Timing(1.06, 0.37, 0.44)


class Thumb:
    def __init__(
        self,
        seed: int = 0,
        timing: Timing = MEDIAN,
        *,
        misses: float = 0.03,
        outliers: float = _OUTLIERS,
        slips: float = 0.05,
        strays_per_minute: float = 1.0,
    ) -> None:
        """`misses` is the share of presses that fail to close the switch, and `slips` of those that close it twice."""
        self._rng, self._timing = np.random.default_rng([seed, 3]), timing
        self._misses, self._outliers, self._slips = misses, outliers, slips
        self._between_strays_s = 60 / strays_per_minute if strays_per_minute else math.inf
        self._strays_s = self._due_s = math.inf
        self._ready_s = self._free_s = self._moved_s = self._found_s = -math.inf
        self._marked: tuple[int, ...] = ()
        self._answered: tuple[int, ...] = ()
        self._cells: object = None
        self.aimed: list[tuple[float, tuple[int, ...]]] = []  # when each press that was meant began, and for what

    def presses(self, person: Person, panel: SimulatedPanel, now_s: float) -> list[tuple[float, float]]:
        """Return the closings of the switch that begin now, each as its delay and its length."""
        if self._strays_s == math.inf:
            self._strays_s = now_s + self._rng.exponential() * self._between_strays_s
        self._watch(person, panel, now_s)
        if now_s >= self._due_s:
            self._due_s, self._ready_s = math.inf, now_s + _TRIES_AGAIN_S
            closings = self._closings(now_s) if self._rng.random() >= self._misses else []
            self.aimed += [(now_s, self._answered)] if closings and self._answered else []
            return closings
        if now_s >= self._strays_s:
            self._strays_s = math.inf
            return self._closings(now_s)
        return []

    def _closings(self, now_s: float) -> list[tuple[float, float]]:
        if now_s < self._free_s:
            return []
        lengths_s = np.maximum(0.055, self._timing.mean_length_s * self._rng.lognormal(0, _LENGTH_SPREAD, 2))
        closings = [(0.0, float(lengths_s[0]))]
        if self._rng.random() < self._slips:
            closings.append((float(lengths_s[0] + self._rng.uniform(*_SLIP_S)), float(lengths_s[1])))
        self._free_s = now_s + sum(closings[-1]) + 0.05
        return closings

    def _delay_s(self) -> float:
        timing = self._timing
        variance = math.log1p((timing.deviation_s / timing.mean_delay_s) ** 2)
        delay_s = timing.mean_delay_s * self._rng.lognormal(-variance / 2, math.sqrt(variance))
        return delay_s * (self._rng.uniform(*_OUTLIER_LATENESS) if self._rng.random() < self._outliers else 1)

    def _watch(self, person: Person, panel: SimulatedPanel, now_s: float) -> None:
        """Once a press is under way it cannot be called back, though the ring moves on."""
        marked, wanted = panel.marked(now_s), person.aim_by_hand(now_s)
        if (cells := (panel.view.get("cells"), panel.state)) != self._cells:
            self._cells, self._found_s = cells, now_s + self._rng.uniform(*_FINDS_S)
        if marked or panel.next_onset_s < math.inf or panel.state not in ("ready", "asleep"):
            self._moved_s = now_s
        if marked != self._marked:
            self._marked, self._ready_s = marked, -math.inf
        must_be_stirred = (panel.state == "asleep" and not marked) or now_s - self._moved_s > _STILL_S
        is_called_for = not person.content if must_be_stirred else wanted in marked
        if is_called_for and self._due_s == math.inf and now_s >= max(self._ready_s, self._found_s, self._free_s):
            self._due_s, self._answered = now_s + self._delay_s(), marked
