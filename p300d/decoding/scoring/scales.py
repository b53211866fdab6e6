"""Works out from a default model's held-out scores how to read its scores, and how quick it will be.

A model that adapts keeps a `tally` of the scores that pseudo-labelled epochs had before it adapted to them.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model import NEVER_S, Model, ModelQuality, ScoreScale

CAUTION = 1.15  # widens the spread: another day, and idle time, scatter the scores more than one calibration shows
MOST_SEPARATION = 5.0
DEGREES = 12.0

_STARTER_WORTH = 10.0  # in target flashes: what its cautious scale counts for beside a tally
_LEAST_TARGETS, _CONVINCING = 22.0, 9.0
# The menu for which the time of a command is foretold.
_ITEMS, _SOA_S, _EPOCH_S = 7, 0.175, 0.8


@dataclass(frozen=True)
class Tally:
    """A tally holds running means of held-out scores, over about the last `targets` target flashes."""

    targets: float = 0.0
    centre: float = 0.0
    gain: float = 0.0  # what attention adds to a score
    spread: float = 1.0

    @classmethod
    def of(cls, model: Model) -> "Tally":
        return cls(*model.scorer.arrays["tally"].tolist()) if "tally" in model.scorer.arrays else cls()

    def array(self) -> Floats:
        return np.array(astuple(self))

    def toward(self, other: "Tally", share: float) -> "Tally":
        return Tally(other.targets, *(self.array() + (other.array() - self.array()) * share)[1:].tolist())

    @property
    def scale(self) -> ScoreScale:
        gain = max(self.gain, 0.0)
        spread = max(self.spread, gain / MOST_SEPARATION, 1e-3) * CAUTION
        return ScoreScale(self.centre, spread, gain / spread, DEGREES)


def current_scale(model: Model) -> ScoreScale:
    """Return the model's scale, moved toward its tally. A calibration always keeps at least half the say."""
    tally, own = Tally.of(model), model.scale
    if not tally.targets or not own.separation:
        return own
    worth = float(model.scorer.arrays["targets"]) if model.personal else _STARTER_WORTH
    share, seen = min(tally.targets / (tally.targets + worth), 0.5 if model.personal else 1.0), tally.scale
    centre, spread, separation = (a + (b - a) * share for a, b in zip(astuple(own)[:3], astuple(seen), strict=False))
    return ScoreScale(centre, spread, separation, own.degrees)


def is_convincing(scale: ScoreScale, targets: float) -> bool:
    """Tell whether held-out scores of that many target flashes suffice for a personal model, cued or not."""
    return targets >= _LEAST_TARGETS and scale.separation * math.sqrt(targets) >= _CONVINCING


def seconds_per_command(gain_nats: float) -> float:
    """Return Wald's estimate of a command's time on a menu of seven items, from a target flash's mean evidence."""
    if gain_nats <= 0:
        return NEVER_S
    odds = _ITEMS * COMMAND.idle_prior / (1 - COMMAND.idle_prior) / (1 - COMMAND.confidence)
    return round(min((math.log(odds) / gain_nats + 0.2) * _ITEMS * _SOA_S + _EPOCH_S, NEVER_S), 1)


def expected_gain(scale: ScoreScale, caution: float) -> float:
    """Return a target flash's mean evidence, in nats, where scores scatter by the scale's spread over `caution`."""
    offsets = np.linspace(-3, 3, 25)
    targets = scale.separation / 2 + offsets / caution
    return float(np.average(scale.log_ratios(targets), weights=np.exp(-0.5 * offsets**2)))


def foretold(scale: ScoreScale, ranking: tuple[str, ...]) -> ModelQuality:
    """Return the quality of a model whose scores fall as the scale says."""
    auc = 0.5 + 0.5 * math.erf(scale.separation * CAUTION / 2)
    return ModelQuality(auc, seconds_per_command(expected_gain(scale, CAUTION)), ranking)
