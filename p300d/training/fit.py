"""Trains a model, and measures it on selections that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from p300d.decoding import discriminant
from p300d.decoding.epochs import FrontEnd
from p300d.decoding.evidence import COMMAND
from p300d.decoding.filtering import Band
from p300d.decoding.model import DEFAULT_METHOD, Model, ModelQuality, Scorer
from p300d.decoding.model_file import model_bytes, parse_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.scoring import score_epochs
from p300d.errors import InputError, did_you_mean
from p300d.recording.types import Recording
from p300d.training.examples import Examples, gather_examples
from p300d.training.method import Method
from p300d.training.quality import area_under_curve, fit_scale, seconds_per_command

FEWEST_SELECTIONS = 3
DEFAULT = Method(
    DEFAULT_METHOD,
    FrontEnd(Band(0.7, 16, 3), 32, 22),
    lambda epochs, is_target, _: Scorer(discriminant.KIND, discriminant.fit_arrays(epochs, is_target.astype(float))),
)


def find_method(name: str) -> Method:
    if name == DEFAULT_METHOD:
        return DEFAULT
    from p300d.training.methods.registry import METHODS

    if name not in METHODS:
        known = [DEFAULT_METHOD, *METHODS]
        raise InputError(f'There is no method "{name}".{did_you_mean(name, known)} Choose from: {", ".join(known)}.')
    return METHODS[name]


def train(
    recordings: Sequence[Recording],
    *,
    channels: int | str | Sequence[str] | None = None,
    method: str | Method = DEFAULT_METHOD,
    select_by: str | None = None,
) -> Model:
    """`channels` is how many to pick, "auto", or their names."""
    method = find_method(method) if isinstance(method, str) else method
    names = recordings[0].channels if channels is None or isinstance(channels, int | str) else tuple(channels)
    examples = gather_examples(recordings, method.front_end, names)
    attended = np.unique(examples.selection_ids[examples.is_target])
    if len(attended) < FEWEST_SELECTIONS:
        raise InputError(f"Training needs {FEWEST_SELECTIONS} selections with a target, and found {len(attended)}.")

    def fit(part: Examples) -> Scorer:
        return method.fit(part.epochs, part.is_target, part.selection_ids)

    folds = np.searchsorted(attended, examples.selection_ids) % 5
    scores = np.zeros(len(folds))
    for fold in np.unique(folds):
        scores[folds == fold] = score_epochs(fit(examples.where(folds != fold)), examples.epochs[folds == fold])
    hit = examples.is_target
    scale = fit_scale(scores, hit)
    quality = ModelQuality(area_under_curve(scores, hit), seconds_per_command(scale, scores, hit), names)
    return parse_model(model_bytes(Model(names, method.front_end, fit(examples), scale, quality, method.name)), "new")


def evaluate(model: Model, recording: Recording) -> ModelQuality:
    """How a model does on a recording with targets."""
    pairs = [
        (score, selection.target in flash.items)
        for selection, result in zip(recording.selections(), decode_recording(recording, model, COMMAND), strict=True)
        if selection.target in selection.candidates
        for flash, score in zip(selection.flashes, result.scores or (), strict=True)
    ]
    scores, hit = np.array([p[0] for p in pairs]), np.array([p[1] for p in pairs], bool)
    seconds = seconds_per_command(model.scale, scores * model.scale.spread + model.scale.centre, hit)
    return ModelQuality(area_under_curve(scores, hit), seconds, model.quality.channel_ranking)
