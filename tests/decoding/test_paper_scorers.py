from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from p300d.decoding.model import Scorer
from p300d.decoding.model_file import load_model, model_bytes, parse_model
from p300d.decoding.scoring.scorers import score_epochs
from p300d.errors import InputError

FORMATS = Path(__file__).parents[1] / "formats"
# One model for each kind of scorer, trained on the simulator, and the scores that it gave when it was made.
RELEASED = {
    "svm-rbf": [-2.5527, -2.7229],
    "blda": [-2.1338, -0.1068],
    "mlp": [-0.5291, 0.4512],
    "mean-shift": [-0.193, 0.0326],
}


def scores(model):
    shape = 2, len(model.channels), model.front_end.bins
    return score_epochs(model.scorer, 5 * np.sin(0.37 * np.arange(np.prod(shape))).reshape(shape))


@pytest.mark.parametrize("method", RELEASED)
def test_a_released_model_scores_as_it_did(method):
    assert scores(load_model(FORMATS / f"{method}-v1.model")) == pytest.approx(RELEASED[method], abs=1e-3)


@pytest.mark.parametrize("method", RELEASED)
def test_arrays_that_do_not_fit_are_refused_on_loading(method):
    model = load_model(FORMATS / f"{method}-v1.model")
    for name, array in model.scorer.arrays.items():
        scorer = Scorer(model.scorer.kind, {**model.scorer.arrays, name: np.ones([n + 5 for n in array.shape or [2]])})
        with pytest.raises(InputError, match="damaged"):
            parse_model(model_bytes(replace(model, scorer=scorer)), name)
