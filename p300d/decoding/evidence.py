"""Weighs, flash by flash, what the person may be doing: nothing, choosing an item, or only looking at it.

Attention may begin at any flash, so before each one every item gains a little belief (Shiryaev's change-point
posterior). Each hypothesis is kept for several variants of the response, such as its delay and size.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats

_HAZARD = 0.2 / 60
_LOOKS_AWAY = 0.005  # a flash
_LINGERS, _LETS_GO = 0.8, 0.02  # the chance that attention is still on the place just chosen; and that it ends, a flash
_HAS_LET_GO = 3e-4
_DOUBTED = 0.99
_GAZE_OVER_CHOICE, _GAZE_OVER_IDLE = 2.0, 15.0  # odds


@dataclass(frozen=True)
class Policy:
    confidence: float  # the posterior at which an item is chosen
    idle_prior: float = 0.5
    hazard: float = 0.0  # the chance, at each flash, that someone who was not choosing begins to
    # The evidence, in nats, asked of the late part of the response, which a resting gaze lacks: of someone whose gaze
    # has not been seen to rest, and of someone whose gaze has. None asks nothing.
    intent_nats: tuple[float, float] | None = None


COMMAND = Policy(0.999, idle_prior=0.75, hazard=_HAZARD, intent_nats=(0.0, 5.0))  # most of the day nobody is choosing
LETTER = Policy(0.993, hazard=_HAZARD, intent_nats=(-3.5, 3.0))
WAKE = Policy(LETTER.confidence, hazard=_HAZARD, intent_nats=(2.0, 5.0))  # two in a row are far rarer than one command
ANSWER = Policy(0.99, hazard=_HAZARD, intent_nats=COMMAND.intent_nats)  # asked once, not all day long
POLICIES = {"command": COMMAND, "letter": LETTER}


class Evidence:
    """`delay_prior` is the belief in each variant, (variants,).

    `intent_nats` is asked of the late response. `held` items were attended a moment ago, and cannot be chosen until
    that attention is seen to have ended.
    """

    def __init__(
        self,
        items: Sequence[str],
        policy: Policy,
        prior: Mapping[str, float] | None,
        delay_prior: Floats,
        intent_nats: float | None = None,
        held: Iterable[str] = (),
    ) -> None:
        self._rows = {item: row for row, item in enumerate(items)}
        self._policy = policy
        shares = np.array([prior.get(item, 0.0) if prior else 1.0 for item in items]) + 1e-12
        self._onsets = np.outer(shares / shares.sum(), delay_prior)
        self.held = self.rows(held)
        self.ask_intent(intent_nats)
        # Choosing, looking and lingering: (3, items, variants).
        self._belief = (1 - policy.idle_prior) * np.array([1, self._looks_per_choice, 0])[:, None, None] * self._onsets
        self._belief[0, self.held] = 0
        self._belief[2, self.held] = _LINGERS / (1 - _LINGERS) / max(1, len(self.held)) * delay_prior
        self._idle = policy.idle_prior
        self._normalise()

    def rows(self, items: Iterable[str]) -> list[int]:
        return sorted({self._rows[item] for item in items if item in self._rows})

    def ask_intent(self, nats: float | None) -> None:
        """Makes looking so likely beforehand that it takes this much evidence to rule it out."""
        doubt = max(0.0, 1 - self._policy.confidence)
        self._looks_per_choice = 0.0 if nats is None else math.exp(nats) * doubt

    def add(self, rows: list[int], log_ratios: Floats, late_log_ratios: Floats | None = None) -> None:
        """Both are (variants,): attended against not, and attended against merely looked at."""
        self._pass_time()
        ratios = np.exp(log_ratios)
        looked_at = ratios if late_log_ratios is None else np.exp(log_ratios - late_log_ratios)
        self._belief[:, rows] *= np.array([ratios, looked_at, ratios])[:, None]
        self._normalise()
        if self.held and self._belief[2].sum() < _HAS_LET_GO:
            self.release()

    def release(self) -> None:
        """The held items can be chosen again, on fresh evidence."""
        self._idle += float(self._belief[2].sum())
        self._belief[2], self.held = 0, []

    def doubt(self) -> None:
        """The leader was refused. It keeps its lead, but no more than another item can still overcome."""
        self._idle += 1 - _DOUBTED
        self._normalise()

    def joint(self) -> Floats:
        """The posterior, (items, variants). What it lacks of 1 is the chance that nobody is choosing."""
        choosing: Floats = self._belief[0].copy()
        return choosing

    def beliefs(self) -> Floats:
        """(3, items): that each is being chosen, looked at, or still attended since it was chosen."""
        beliefs: Floats = self._belief.sum(axis=2)
        return beliefs

    def gazed_at(self) -> int | None:
        """The item, if the flashes speak clearly for a resting gaze, however rare it was thought beforehand."""
        choosing, looking, lingering = self._belief.sum(axis=(1, 2))
        rivals = _GAZE_OVER_CHOICE * choosing + _GAZE_OVER_IDLE * (self._idle + lingering)
        return int(self._belief[1].sum(axis=1).argmax()) if looking > self._looks_per_choice * rivals else None

    def leader(self) -> int:
        """The likeliest item, however unlikely."""
        return int(self._belief[0].sum(axis=1).argmax())

    def _pass_time(self) -> None:
        """A choice under way never fades: only flashes without a response speak against it."""
        if not (hazard := self._policy.hazard):
            return
        choosing, looking, lingering = self._belief
        beginning = hazard * (1 - float(choosing.sum())) * self._onsets
        choosing += beginning + hazard * looking
        self._idle += _LOOKS_AWAY * float(looking.sum())
        looking *= 1 - _LOOKS_AWAY
        looking += self._looks_per_choice * beginning
        if self.held:
            choosing[self.held] = 0
            self._idle += _LETS_GO * float(lingering.sum())
            looking += _LETS_GO * lingering * (self._looks_per_choice > 0)  # they may be unable to look away
            lingering *= 1 - 2 * _LETS_GO

    def _normalise(self) -> None:
        total = float(self._belief.sum()) + self._idle or 1.0
        self._belief /= total
        self._idle /= total
