"""Learns how this person presses: how long they take to answer a ring, and how often a press is not meant.

The delay is log-normal, with a share of outliers. Bonaker et al. (ASSETS 2023) found one press in 13 to be one.
"""

import math
from dataclasses import replace

from p300d.engine.effects import HandHabits

_OUTLIERS = 1 / 13
_OUTLIER_LATENESS, _OUTLIER_SPREAD = 2.0, 1.0  # against the median, and in its logarithm
_LEAST_DELAY_S, _LEAST_SPREAD, _MOST_SPREAD = 0.1, 0.2, 0.7
_PRIOR_PRESSES, _REMEMBERED_PRESSES = 3, 40

_DELAY_OF_A_STEP = 0.65  # Simpson and Koester's rule (PMID 17727073)
_DEVIATIONS_IN_A_STEP = 4.0  # An uneven person needs more than the rule gives, but it takes many presses to tell.
_LEAST_STEP_S, _MOST_STEP_S = 0.5, 8.0
_QUICKENS_BY, _SLOWS_BY = 0.94, 1.25  # at most, at each choice
_EASED_BY_A_SLIP, _EASED_BY_A_HIT, _MOST_EASE = 1.06, 0.992, 3.0
# A stray press looks like a slip, and a slower scan meets more strays for each key. So a hit also takes back a share of
# any slowing beyond the usual, or the pace would run away. Only someone who mostly misses is then slowed by much.
_USUAL_EASE, _SHARE_TAKEN_BACK = 1.2, 0.1  # The share is of its logarithm.
# A late press on a keyboard costs a Delete, but on a menu it would work the wrong device. So a menu outlasts outliers.
_DELAYS_IN_A_CAREFUL_STEP, _LEAST_CAREFUL_S, _CAREFUL_ENOUGH_S = 3.5, 1.25, 3.5
_PRESSES_TO_KNOW = 3  # Until then the delay is mostly a guess.

_LATELY_S, _USUALLY_S = 900.0, 43200.0  # A spasm is noticed in minutes, and a habit is not forgotten overnight.
_PRIOR_STRAYS, _PRIOR_S = 0.02, 600.0  # A new person is taken to be steady, until one or two presses say otherwise.


class Habits:
    def __init__(self, kept: HandHabits) -> None:
        self.kept = kept
        self._aged_s: float | None = None

    @property
    def delay_s(self) -> float:
        """It is the median."""
        return max(self.kept.delay_s, _LEAST_DELAY_S)

    def _densities(self, delay_s: float) -> tuple[float, float]:
        usual = _log_normal(delay_s, self.delay_s, max(self.kept.delay_spread, _LEAST_SPREAD))
        outlying = _log_normal(delay_s, _OUTLIER_LATENESS * self.delay_s, _OUTLIER_SPREAD)
        return (1 - _OUTLIERS) * usual, _OUTLIERS * outlying

    def density(self, delay_s: float) -> float:
        """Returns how likely, per second, someone who wants a ring is to press this long after it came."""
        return sum(self._densities(delay_s))

    def is_an_outlier(self, delay_s: float) -> bool:
        usual, outlying = self._densities(delay_s)
        return usual < outlying

    def answered(self, delay_s: float) -> None:
        """Learns from a press that was meant. An outlier counts for little."""
        kept, (usual, outlying) = self.kept, self._densities(delay_s)
        if usual <= 0:
            return
        presses = min(kept.presses + 1, _REMEMBERED_PRESSES)
        share, error = usual / (usual + outlying) / (presses + _PRIOR_PRESSES), math.log(delay_s / self.delay_s)
        spread = math.sqrt((1 - share) * (kept.delay_spread**2 + share * error**2))
        self.kept = replace(
            kept,
            presses=presses,
            delay_s=self.delay_s * math.exp(share * error),
            delay_spread=min(max(spread, _LEAST_SPREAD), _MOST_SPREAD),
            ease=max(1.0, kept.ease * _EASED_BY_A_HIT / max(1.0, kept.ease / _USUAL_EASE) ** _SHARE_TAKEN_BACK),
        )

    def slipped(self) -> None:
        self.kept = replace(self.kept, ease=min(self.kept.ease * _EASED_BY_A_SLIP, _MOST_EASE))

    def step_s(self, *, is_careful: bool) -> float:
        step_s = max(self.kept.step_s, _LEAST_STEP_S)
        if not is_careful:
            return step_s
        known_s = _DELAYS_IN_A_CAREFUL_STEP * self.delay_s * min(1.0, self.kept.presses / _PRESSES_TO_KNOW)
        return max(step_s, _LEAST_CAREFUL_S, min(known_s, _CAREFUL_ENOUGH_S))

    def settle_pace(self) -> None:
        """Moves the pace a little towards what the person's delays call for."""
        kept, variance = self.kept, self.kept.delay_spread**2
        mean_s = self.delay_s * math.exp(variance / 2)
        unevenness = math.sqrt(math.expm1(variance)) if kept.presses >= _REMEMBERED_PRESSES else 0.0
        due_s = kept.ease * mean_s * max(1 / _DELAY_OF_A_STEP, _DEVIATIONS_IN_A_STEP * unevenness)
        step_s = min(max(due_s, _QUICKENS_BY * kept.step_s), _SLOWS_BY * kept.step_s)
        self.kept = replace(kept, step_s=min(max(step_s, _LEAST_STEP_S), _MOST_STEP_S))

    def stray_rate_hz(self, now_s: float) -> float:
        kept = self._aged(now_s)
        tallies = (kept.strays_lately, min(kept.watched_s, _LATELY_S)), (kept.strays, kept.watched_s)
        return max((_PRIOR_STRAYS + strays) / (_PRIOR_S + watched_s) for strays, watched_s in tallies)

    def strayed(self, count: float, now_s: float) -> None:
        kept = self._aged(now_s)
        strays, lately = (max(0.0, tally + count) for tally in (kept.strays, kept.strays_lately))
        self.kept = replace(kept, strays=strays, strays_lately=lately)

    def _aged(self, now_s: float) -> HandHabits:
        passed_s, self._aged_s = 0.0 if self._aged_s is None else now_s - self._aged_s, now_s
        kept, left = self.kept, math.exp(-passed_s / _USUALLY_S)
        self.kept = replace(
            kept,
            strays=kept.strays * left,
            strays_lately=kept.strays_lately * math.exp(-passed_s / _LATELY_S),
            watched_s=kept.watched_s * left + _USUALLY_S * (1 - left),
        )
        return self.kept


def _log_normal(value: float, median: float, spread: float) -> float:
    if value <= 0:
        return 0.0
    return math.exp(-0.5 * (math.log(value / median) / spread) ** 2) / (value * spread * math.sqrt(2 * math.pi))
