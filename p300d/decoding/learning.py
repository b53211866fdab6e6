"""Learning in use: the response is refined from choices that the person let stand."""

from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.delays import DELAYS_S, delaying_matrices
from p300d.decoding.discriminant import Discriminant
from p300d.decoding.model import Model, Scorer

_LEAST_CONFIDENCE = 0.99
_LEAST_CALM = 0.7
_LEAST_LIKENESS = 0.5  # of the score that calibration expects of a target
_MEMORY_TARGETS = 600.0


@dataclass(frozen=True, eq=False)
class Lesson:
    epochs: Floats  # of the chosen item's flashes: (n, all the model's channels, bins), µV
    delay: int  # which of DELAYS_S they came with
    confidence: float


def learnt_from(model: Model, lesson: Lesson) -> Model | None:
    """The refined model, or None if the lesson is not to be trusted.

    Idle time gives no lesson, as nothing is chosen in it. A bad day gives loud or weak epochs. They are judged by the
    calibration alone, so that one doubtful lesson cannot open the way for the next.
    """
    arrays, front_end = model.scorer.arrays, model.front_end
    if lesson.confidence < _LEAST_CONFIDENCE or lesson.epochs.shape[1:] != arrays["response"].shape:
        return None
    calibrated = Discriminant({**arrays, "learnt_targets": np.array(0.0)}, range(len(model.channels)), front_end.bin_hz)
    reading = calibrated.read(lesson.epochs)
    responses, calm = calibrated.tamed(lesson.epochs)
    expected = model.scale.centre + model.scale.spread * model.scale.separation / 2
    if calm.mean() < _LEAST_CALM or reading.scores[:, lesson.delay].mean() < _LEAST_LIKENESS * expected:
        return None
    on_time = delaying_matrices(-DELAYS_S[[lesson.delay]], front_end.bin_hz, front_end.bins)[0]
    response = np.average(responses, 0, calm) @ on_time * front_end.after_onset
    count = min(float(arrays["learnt_targets"] + calm.sum()), _MEMORY_TARGETS)
    learnt = arrays["learnt"] + (response - arrays["learnt"]) * min(1.0, calm.sum() / count)
    return replace(
        model, scorer=Scorer(model.scorer.kind, {**arrays, "learnt": learnt, "learnt_targets": np.array(count)})
    )
