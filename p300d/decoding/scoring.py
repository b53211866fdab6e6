"""Applies a model's scorer, whichever method made it."""

import numpy as np

from p300d.arrays import Floats
from p300d.decoding import discriminant
from p300d.decoding.model import Model, Scorer


def score_epochs(scorer: Scorer, epochs: Floats) -> Floats:
    """(epochs,) from (epochs, channels, bins) in µV; higher is more like a target."""
    if scorer.kind == discriminant.KIND:
        return discriminant.Discriminant(scorer.arrays, range(epochs.shape[1])).score(epochs)
    from p300d.decoding.paper_scorers import SCORERS

    if scorer.kind not in SCORERS:
        raise ValueError(f'this p300d knows no scorer "{scorer.kind}"')
    return SCORERS[scorer.kind](scorer.arrays, epochs)


def check_scorer(model: Model) -> None:
    """Raises, while a model is being loaded, whatever its arrays would raise in use."""
    with np.errstate(all="ignore"):
        scores = score_epochs(model.scorer, np.ones((2, len(model.channels), model.front_end.bins)))
    if scores.shape != (2,) or not np.isfinite(scores).all():
        raise ValueError("it gives no scores")
