"""Trains a model, and measures it on selections that it was not fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model import DEFAULT_METHOD, Model, ModelQuality, Scorer
from p300d.decoding.model_file import STARTER, load_model, model_bytes, parse_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.paradigms import GRID, TIMINGS, at_soa, presentation_of
from p300d.decoding.scoring.discriminant import NO_DELAY, Discriminant
from p300d.decoding.scoring.scorers import score_epochs
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END
from p300d.errors import InputError
from p300d.recording.types import Recording
from p300d.training.channels import rank_channels, usable_channels, while_worn
from p300d.training.examples import Examples, gather_examples
from p300d.training.method import Method, Selector
from p300d.training.quality import fit_scale, measure_quality
from p300d.training.response import Earlier, fit_response, prior_responses

FEWEST_SELECTIONS = 3
AUTO = "auto"
DEFAULT = Method(DEFAULT_METHOD, DEFAULT_FRONT_END, fit_response)

Channels = int | str | Sequence[str] | None  # how many to pick, "auto", their names, or None for all

_FOLDS = 5
_USUAL_LATE_SHARE, _LATE_SHARE_SPREAD = 0.5, 0.11  # among the runs of `panel7`


def _is_ours(method: Method) -> bool:
    return method.name == DEFAULT_METHOD and method.fit is fit_response


@dataclass(frozen=True)
class _Recipe:
    """A recipe is all that is fitted or tuned. It is done anew in each fold, or held-out scores would flatter it."""

    method: Method
    examples: Examples  # through the method's front end
    default_examples: Examples  # through ours, by which channels are ranked
    prior: Floats | None
    count: int | str | None
    selector: Selector | None
    earlier: Earlier | None

    def fit(self, without: Sequence[int] = ()) -> tuple[Scorer, list[int]]:
        """Return the scorer and its channels, fitted without those selections."""
        known = self.examples.where(~np.isin(self.examples.selection_ids, without))
        rows = list(range(known.epochs.shape[1]))
        count = self.count if isinstance(self.count, int) else None
        if self.selector:
            front_end = self.method.front_end
            rows = list(self.selector(known.epochs, known.is_target, known.selection_ids, front_end, count))
        elif self.count is not None:
            ranking, enough = self.rank(rows, without)
            rows = ranking[: count or enough]
        if _is_ours(self.method):
            return self._fit_default(rows, without), rows
        return self.method.fit(known.epochs[:, rows], known.is_target, known.selection_ids), rows

    def rank(self, rows: list[int], without: Sequence[int] = ()) -> tuple[list[int], int]:
        return rank_channels(self._fit_default(rows, without, plain=True).arrays)

    def score_held_out(self, selections: Sequence[int]) -> tuple[Floats, Floats, Floats, Bools]:
        """Return for those selections' flashes the scores, the late scores, the calm, and which were targets."""
        scorer, rows = self.fit(without=selections)
        held = self.examples.where(np.isin(self.examples.selection_ids, selections))
        if not _is_ours(self.method):
            scores = score_epochs(scorer, held.epochs[:, rows])
            return scores, np.zeros(len(scores)), np.ones(len(scores)), held.is_target
        reading = Discriminant(scorer.arrays, range(len(rows)), DEFAULT_FRONT_END.bin_hz).score(held.epochs[:, rows])
        assert reading.late is not None
        return reading.scores[:, NO_DELAY], reading.late[:, 0, NO_DELAY], reading.calm, held.is_target

    def _fit_default(self, rows: list[int], without: Sequence[int], *, plain: bool = False) -> Scorer:
        known = self.default_examples.where(~np.isin(self.default_examples.selection_ids, without))
        prior = None if self.prior is None else self.prior[:, rows]
        scorer = fit_response(known.epochs[:, rows], known.is_target, known.selection_ids, prior, plain=plain)
        return self.earlier.pooled_with(scorer, rows) if self.earlier else scorer


def train(
    recordings: Sequence[Recording],
    *,
    channels: Channels = None,
    method: Method = DEFAULT,
    selector: Selector | None = None,
    prior: Model | str | None = STARTER,
    earlier: Model | None = None,
    presentation: str = GRID,
) -> Model:
    """Fit a model, and measure it by cross-validation over whole selections.

    `prior` is a model of other people's responses. `earlier` is one of this person's, whose data is kept.
    """
    timing = TIMINGS[presentation]
    ours = replace(DEFAULT, front_end=timing.front_end)
    method, prior = ours if method is DEFAULT else method, timing.starter if prior == STARTER else prior
    if isinstance(channels, str) and channels != AUTO:
        channels = [channels]
    count, named = (channels, None) if channels is None or isinstance(channels, int | str) else (None, channels)
    _check_targets(recordings)
    recordings = while_worn(recordings)
    names = usable_channels(recordings, named)
    if isinstance(count, int) and not 1 <= count <= len(names):
        raise InputError(f"Cannot pick {count} channels of the {len(names)} that work. Ask for 1 to {len(names)}.")

    examples = _attended(recordings, method, names)
    recipe = _Recipe(
        method,
        examples,
        examples if _is_ours(method) else _attended(recordings, ours, names),
        prior_responses(load_model(prior) if isinstance(prior, str) else prior, names, timing.front_end),
        count,
        selector,
        Earlier.of(earlier, names, timing.front_end),
    )
    selections = np.unique(examples.selection_ids).tolist()
    held_out = [recipe.score_held_out(selections[k::_FOLDS]) for k in range(min(_FOLDS, len(selections)))]
    scores, late, calm, is_target = map(np.concatenate, zip(*held_out, strict=True))
    scale = fit_scale(scores, calm, is_target)

    scorer, rows = recipe.fit()
    if _is_ours(method):
        late_share = _toward_usual(_share(late, scores, calm, is_target), scale.separation**2 * is_target.sum())
        scorer = Scorer(scorer.kind, {**scorer.arrays, "late_share": np.array(late_share)})
    kept = tuple(names[row] for row in rows)
    ranking = kept if count is not None or selector else tuple(kept[k] for k in recipe.rank(rows)[0])
    quality = at_soa(measure_quality(scale, calm * scale.standardise(scores), is_target, ranking), presentation)
    made = {
        "recordings": ", ".join(recording.name for recording in recordings)[:500],
        "from": f"{len(selections)} selections, {len(scores)} flashes",
        "look": "unknown",  # a recording does not say
        "presentation": presentation,
    }
    model = Model(kept, method.front_end, scorer, scale, quality, method.name, made=made)
    return parse_model(model_bytes(model), "just trained")  # so that it decodes exactly as it will from its file


def _share(part: Floats, whole: Floats, calm: Floats, is_target: Bools) -> float:
    """Return how much a target adds to the `part`, as a share of what it adds to the `whole` scores."""
    contrast = np.where(is_target, calm / calm[is_target].sum(), -calm / calm[~is_target].sum())
    return float(np.clip(contrast @ part / max(contrast @ whole, 1e-9), 0, 1))


def _toward_usual(late_share: float, precision: float) -> float:
    """Shrink a late share, which a short calibration measures roughly. `precision` is one over its variance."""
    return float(np.average([late_share, _USUAL_LATE_SHARE], weights=[precision, _LATE_SHARE_SPREAD**-2]))


def _check_targets(recordings: Sequence[Recording]) -> None:
    if not any(s.has_target for recording in recordings for s in recording.selections()):
        raise InputError(
            f"There are no targets in {', '.join(recording.name for recording in recordings[:3])}. Train on a "
            "calibration, or fill the target column of the _events.tsv with the id of the item that was attended."
        )


def _attended(recordings: Sequence[Recording], method: Method, channels: Sequence[str]) -> Examples:
    examples = gather_examples(recordings, method.front_end, channels)
    ids, is_target = examples.selection_ids, examples.is_target
    usable = np.intersect1d(ids[is_target], ids[~is_target])
    if len(usable) < FEWEST_SELECTIONS:
        raise InputError(
            f"Training needs at least {FEWEST_SELECTIONS} selections with a target and unbroken signal, but there "
            f"are {len(usable)}. Record for longer, or name more recordings."
        )
    return examples.where(np.isin(ids, usable))


def evaluate(model: Model, recording: Recording) -> ModelQuality:
    """Measure how a model does on a recording with targets, through the live decoder."""
    _check_targets([recording])
    pairs = [
        (score, selection.target in flash.items)
        for selection, result in zip(recording.selections(), decode_recording(recording, model, COMMAND), strict=True)
        if selection.has_target
        for flash, score in zip(selection.flashes, result.scores or (), strict=True)
    ]
    standard, is_target = map(np.array, zip(*pairs, strict=True))
    quality = measure_quality(model.scale, standard, is_target, model.quality.channel_ranking)
    return at_soa(quality, presentation_of(model))
