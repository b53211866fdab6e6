"""A model: everything that decoding needs, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.signal.epochs import FrontEnd

DEFAULT_METHOD = "default"


@dataclass(frozen=True, eq=False)
class Scorer:
    """What a method learnt. `kind` names the function that applies `arrays`, which are stored as float32."""

    kind: str
    arrays: Mapping[str, Floats]


@dataclass(frozen=True)
class ScoreScale:
    """How held-out scores fell: (score - centre) / spread is Student's t around ± separation / 2."""

    centre: float
    spread: float
    separation: float  # 0 for a model that found no response: all its evidence is nil
    degrees: float

    def standardise(self, scores: Floats) -> Floats:
        return (scores - self.centre) / self.spread

    def weakened(self, strength: float) -> "ScoreScale":
        """For a response that is only `strength` times as clear. What is no target stays where it was."""
        lost = (1 - strength) * self.separation
        return ScoreScale(self.centre - lost / 2 * self.spread, self.spread, self.separation - lost, self.degrees)

    def log_ratios(self, standard: Floats) -> Floats:
        """Target against non-target. The heavy tails make a wild score count for little."""
        half, degrees = self.separation / 2, self.degrees
        return (degrees + 1) / 2 * np.log((degrees + (standard + half) ** 2) / (degrees + (standard - half) ** 2))


@dataclass(frozen=True)
class ModelQuality:
    """Measured on selections that the model was not fitted to."""

    auc: float
    seconds_per_command: float  # at most NEVER_S
    channel_ranking: tuple[str, ...]  # best first


NEVER_S = 999.0


@dataclass(frozen=True, eq=False)
class Model:
    channels: tuple[str, ...]
    front_end: FrontEnd
    scorer: Scorer
    scale: ScoreScale
    quality: ModelQuality
    method: str = DEFAULT_METHOD
    personal: bool = True
    made: Mapping[str, str] = field(default_factory=dict)  # how, for people to read
