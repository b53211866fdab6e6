"""Adapts a model to pseudo-labelled epochs. A calibration is refined, and the starter grows into a personal model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import Model, ModelQuality, Scorer, ScoreScale
from p300d.decoding.paradigms import at_soa, presentation_of
from p300d.decoding.scoring.discriminant import DELAYS_S, Discriminant, Reading, delaying_matrices, narrowed
from p300d.decoding.scoring.intent import late_share
from p300d.decoding.scoring.responses import completion, responses_of
from p300d.decoding.scoring.scales import Tally, current_scale, foretold, is_convincing
from p300d.decoding.selection import PseudoLabelled

_LEAST_CONFIDENCE = 0.99
_LEAST_CALM = 0.6
_LEAST_LIKENESS = 0.5  # of the score that calibration expects of a target
_MEMORY_TARGETS = 600.0
_TALLY_TARGETS = 60.0  # shorter, so that the scale follows the person within a dozen choices
_CLEAR = 1.3  # the least separation for which that is long enough
_FEWEST_OTHERS = 6
_FEWEST_OWN_TARGETS = 36.0  # before the starter's response is fixed as the person's


@dataclass(frozen=True, eq=False)
class Average:
    """This is the mean response in one selection's pseudo-labelled epochs, on all the model's channels."""

    response: Floats  # (channels, bins), µV
    baseline_shift: Floats
    targets: float


def adapted(model: Model, labelled: PseudoLabelled, today: Floats) -> Model | None:
    """Return the adapted model, or None if the epochs are not to be trusted. `today` is their channels' background.

    Idle time gives no pseudo-labels, as nothing is chosen in it. A bad day gives loud or weak epochs. They are judged
    by the calibration alone, so that one doubtful selection cannot open the way for the next.
    """
    rows = list(labelled.rows or range(len(model.channels)))
    if labelled.confidence < _LEAST_CONFIDENCE or labelled.epochs.shape[1:] != (len(rows), model.front_end.bins):
        return None
    if not model.personal:
        model = _made_own(model, rows, today)
    discriminant = Discriminant(model.scorer.arrays, rows, model.front_end.bin_hz)
    reading, weights = discriminant.score(labelled.epochs), labelled.weights
    if np.average(reading.calm, 0, weights) < _LEAST_CALM or (model.personal and _is_unlike(model, labelled, rows)):
        return None
    learnt = with_averages(model, [average_of(model, labelled, discriminant)])
    if labelled.others is not None and len(labelled.others) >= _FEWEST_OTHERS:
        tally = _tallied(Tally.of(model), labelled, reading, discriminant.score(labelled.others))
        learnt = _with_arrays(learnt, tally=tally.array())
        learnt = replace(learnt, quality=_quality(learnt, current_scale(learnt)))
    return _made_personal(learnt) if _can_become_personal(learnt) else learnt


def average_of(model: Model, labelled: PseudoLabelled, discriminant: Discriminant) -> Average:
    """Average the pseudo-labelled epochs. `discriminant` is the model's, on their channels."""
    front_end, arrays = model.front_end, model.scorer.arrays
    rows = list(labelled.rows or range(len(model.channels)))
    responses, calm = discriminant.tamed(labelled.epochs)
    weights = calm * labelled.weights
    response, shift = np.average(responses, 0, weights), np.zeros(responses.shape[1:])
    if model.personal:  # its delay is today's, and no part of the response
        response = response @ delaying_matrices(-DELAYS_S[[labelled.delay]], front_end.bin_hz, front_end.bins)[0]
    elif labelled.others is not None and len(labelled.others) >= _FEWEST_OTHERS:  # the starter has no baseline yet
        others, calm = discriminant.tamed(labelled.others)
        shift = np.average(others, 0, calm)
    # An electrode that is off is taken to have followed the others.
    known, completing = responses_of(arrays)[0], completion(arrays["lags"], rows)
    change = (response - shift) * front_end.after_onset - known[rows]
    return Average(known + completing @ change, completing @ shift, float(weights.sum()))


def with_averages(model: Model, averages: Sequence[Average]) -> Model:
    arrays = model.scorer.arrays
    learnt, baseline, count = arrays["learnt"], arrays["baseline"], float(arrays["learnt_targets"])
    for average in averages:
        count = min(count + average.targets, _MEMORY_TARGETS)
        share = min(1.0, average.targets / (count + 1e-12))
        learnt, baseline = learnt + (average.response - learnt) * share, baseline + average.baseline_shift * share
    return _with_arrays(model, learnt=learnt, baseline=baseline, learnt_targets=np.array(count))


def _quality(model: Model, scale: ScoreScale) -> ModelQuality:
    return at_soa(foretold(scale, model.quality.channel_ranking), presentation_of(model))


def _with_arrays(model: Model, **arrays: Floats) -> Model:
    return replace(model, scorer=Scorer(model.scorer.kind, {**model.scorer.arrays, **arrays}))


def _is_unlike(model: Model, labelled: PseudoLabelled, rows: list[int]) -> bool:
    arrays, bin_hz = {**model.scorer.arrays, "learnt_targets": np.array(0.0)}, model.front_end.bin_hz
    calibrated = Discriminant(arrays, rows, bin_hz)
    expected = model.scale.centre + model.scale.spread * model.scale.separation / 2
    if len(rows) < len(model.channels):
        expected *= calibrated.separation / Discriminant(arrays, range(len(model.channels)), bin_hz).separation
    scores = calibrated.score(labelled.epochs).scores[:, labelled.delay]
    return bool(np.average(scores, 0, labelled.weights) < _LEAST_LIKENESS * expected)


def _tallied(tally: Tally, labelled: PseudoLabelled, targets: Reading, others: Reading) -> Tally:
    """Add these scores to the tally. The model that gave them had not yet adapted to them, so they are held out."""
    assert targets.each is not None and others.each is not None
    weights = labelled.weights * targets.calm
    best = int((weights @ targets.each[:, :, labelled.delay]).argmax())
    hits, rest = targets.each[:, best, labelled.delay], others.each[:, best, labelled.delay]
    hit, other = float(np.average(hits, 0, weights)), float(np.average(rest, 0, others.calm))
    squares = np.concatenate([(targets.calm * (hits - hit)) ** 2, (others.calm * (rest - other)) ** 2])
    calm = float(others.calm.mean())
    count = min(tally.targets + float(weights.sum()), _tally_length(tally))
    seen = Tally(count, (hit + other) / 2, calm * (hit - other), float(squares.mean()) ** 0.5)
    return tally.toward(seen, min(1.0, float(weights.sum()) / count))


def _tally_length(tally: Tally) -> float:
    """Return how many target flashes the tally remembers. A weak response takes more of them to measure."""
    needed = _TALLY_TARGETS * (_CLEAR / (tally.scale.separation + 1e-3)) ** 2
    return float(np.clip(needed, _TALLY_TARGETS, _MEMORY_TARGETS))


def _made_own(starter: Model, rows: list[int], today: Floats) -> Model:
    """Return the starter with this person's background in the place of other people's."""
    arrays = starter.scorer.arrays
    channels, bins = arrays["response"].shape
    if "kind_patterns" not in arrays:  # a starter of one kind
        starter = _with_arrays(starter, kind_patterns=np.zeros((0, channels, 0)), kind_courses=np.zeros((0, 0, bins)))
    completing = completion(arrays["lags"], rows)
    rest = np.eye(channels) - completing @ np.eye(channels)[rows]  # what the working channels cannot foretell
    gain = np.trace(today[0]) / np.trace(narrowed(starter, rows).scorer.arrays["lags"][0])
    return _with_arrays(starter, lags=completing @ today @ completing.T + gain * rest @ arrays["lags"] @ rest.T)


def _can_become_personal(model: Model) -> bool:
    tally = Tally.of(model)
    has_seen_enough = model.scorer.arrays["learnt_targets"] >= _FEWEST_OWN_TARGETS
    return not model.personal and bool(has_seen_enough) and is_convincing(tally.scale, tally.targets)


def _made_personal(model: Model) -> Model:
    """Turn a starter into a personal model, whose calibration is what it has learnt."""
    arrays, scale = model.scorer.arrays, Tally.of(model).scale
    discriminant = Discriminant(arrays, range(len(model.channels)), model.front_end.bin_hz)
    own = {
        "lags": arrays["lags"],
        "baseline": arrays["baseline"],
        "response": responses_of(arrays)[0],
        "targets": arrays["learnt_targets"],
        "learnt": np.zeros_like(arrays["learnt"]),
        "learnt_targets": np.array(0.0),
        "late_share": np.array(late_share(model, discriminant)),
    }
    made = {"from": f"use without cues, {float(arrays['learnt_targets']):.0f} target flashes"}
    made |= {"look": model.made.get("look", "unknown"), "presentation": presentation_of(model)}
    quality = _quality(model, scale)
    return replace(model, scorer=Scorer(model.scorer.kind, own), scale=scale, quality=quality, personal=True, made=made)
