"""What the model in use already knows of the person, so that a new calibration adds to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import Model, Scorer
from p300d.decoding.signal.epochs import FrontEnd, find_channels
from p300d.training.response import FRONT_END, prior_response

_MOST_SAY = 0.75  # or no calibration could follow a person who has changed


@dataclass(frozen=True, eq=False)
class Earlier:
    response: Floats  # (channels, bins), µV
    targets: Floats  # (channels,): the target flashes that it rests on; 0 for an electrode that is new

    @classmethod
    def of(cls, model: Model | None, channels: Sequence[str], front_end: FrontEnd = FRONT_END) -> "Earlier | None":
        if model is None or (response := prior_response(model, channels, front_end)) is None:
            return None
        arrays = model.scorer.arrays
        targets = float(arrays["learnt_targets"]) + (float(arrays["targets"]) if model.personal else 0.0)
        known = np.array([row is not None for row in find_channels(channels, model.channels)])
        return cls(response, targets * known) if targets else None

    def pooled_with(self, scorer: Scorer, rows: list[int]) -> Scorer:
        """`scorer` is a default one, freshly fitted on the channels `rows`."""
        response, targets = scorer.arrays["response"], scorer.arrays["targets"]
        shares = np.minimum(_MOST_SAY, self.targets[rows] / (self.targets[rows] + targets))
        pooled = {
            "response": response + (self.response[rows] - response) * shares[:, None],
            "targets": np.array(targets / (1 - shares.max())),
        }
        return Scorer(scorer.kind, {**scorer.arrays, **pooled})
