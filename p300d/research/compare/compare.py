"""Runs methods on the same folds, and measures each by AUC, accuracy and information transfer rate."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from p300d.arrays import Bools, Floats
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model import DEFAULT_METHOD, Model
from p300d.decoding.offline import decode_recording, round_length
from p300d.decoding.scoring.scorers import score_epochs
from p300d.recording.types import Recording, Selection
from p300d.research.methods.by_name import find_method, train
from p300d.training.examples import cut_epochs
from p300d.training.fit import Channels
from p300d.training.folds import Fold, attended_examples
from p300d.training.method import Method
from p300d.training.quality import area_under_curve

_SIGNIFICANT = 0.05

_TABLE_REPETITIONS = (1, 2, 5, 10)


@dataclass(frozen=True, eq=False)
class Scored:
    selection: Selection
    scores: Floats  # (flashes,), above 0 for a likely target

    @property
    def is_target(self) -> Bools:
        return np.array([self.selection.target in flash.items for flash in self.selection.flashes])


@dataclass(frozen=True)
class Point:
    """A point is the result of forcing a choice after some repetitions."""

    repetitions: int
    seconds: float  # of flashing; the pause between selections is not counted
    accuracy: float
    bits_per_minute: float  # 0 unless the accuracy is more than luck


@dataclass(frozen=True)
class Measures:
    auc: float  # the mean over the folds, whose scores are on different scales
    sensitivity: float
    specificity: float
    selections: int
    curve: tuple[Point, ...]
    chance: float  # the accuracy of guessing


def measure(folds: Sequence[Sequence[Scored]], *, vote: bool = False) -> Measures:
    """Measure the folds' scores. With `vote`, scores are not summed: each above 0 is a vote for its row or column."""
    flat = [(np.concatenate([s.scores for s in fold]), np.concatenate([s.is_target for s in fold])) for fold in folds]
    scores, is_target = map(np.concatenate, zip(*flat, strict=True))
    scored = [one for fold in folds for one in fold]
    return Measures(
        float(np.mean([area_under_curve(*pair) for pair in flat])),
        float(np.mean(scores[is_target] > 0)),
        float(np.sum(scores[~is_target] <= 0) / max(1, np.sum(~is_target))),
        len(scored),
        _curve(scored, vote),
        _chance(scored),
    )


def bits_per_selection(accuracy: float, item_count: int) -> float:
    """Apply Wolpaw's formula for the information transfer rate (ITR). At or below chance nothing is conveyed."""
    if accuracy <= 1 / item_count:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (item_count - 1)) if accuracy < 1 else 0.0
    return math.log2(item_count) + accuracy * math.log2(accuracy) + errors


def _curve(scored: Sequence[Scored], vote: bool) -> tuple[Point, ...]:
    """Return a point for each repetition that half of the selections reach. A shorter one uses all its flashes."""
    lengths = [round_length(one.selection) for one in scored]
    most = max(1, int(np.median([len(one.scores) // length for one, length in zip(scored, lengths, strict=True)])))
    outcomes = [
        _outcomes(one, vote)[np.minimum(np.arange(1, most + 1) * length, len(one.scores)) - 1]
        for one, length in zip(scored, lengths, strict=True)
    ]
    item_count, points = int(np.median([len(one.selection.peers) for one in scored])), []
    for repetitions, (accuracy, seconds) in enumerate(np.mean(outcomes, axis=0).tolist(), 1):
        luck = binom.sf(round(accuracy * len(scored)) - 1, len(scored), _chance(scored))
        # The best of the curve is quoted, so each point has its share of the risk. None can do better than all right.
        beats_chance = (luck <= _SIGNIFICANT / most or accuracy == 1) and seconds > 0
        rate = 60 * bits_per_selection(accuracy, item_count) / seconds if beats_chance else 0.0
        points.append(Point(repetitions, seconds, accuracy, rate))
    return tuple(points)


def _chance(scored: Sequence[Scored]) -> float:
    return float(np.mean([1 / len(one.selection.peers) for one in scored]))


def _outcomes(scored: Scored, vote: bool) -> Floats:
    """Return, after each flash, the chance of choosing right with ties drawn by lot, and the seconds: (flashes, 2)."""
    flashes, candidates = scored.selection.flashes, scored.selection.candidates
    lit = np.array([[item in flash.items for item in candidates] for flash in flashes])
    totals = np.cumsum(lit * (scored.scores > 0 if vote else scored.scores)[:, None], axis=0)
    leading = totals == totals.max(axis=1, keepdims=True)
    onsets_s = np.array([flash.onset_s for flash in flashes])
    soa_s = np.median(np.diff(onsets_s)) if len(flashes) > 1 else 0.0
    right = leading[:, candidates.index(scored.selection.target)] / leading.sum(axis=1)
    return np.column_stack([right, onsets_s - onsets_s[0] + soa_s])


@dataclass(frozen=True)
class Entry:
    method: str
    channels: str  # as asked for: "all", "4", …
    electrodes: tuple[tuple[str, ...], ...]  # those of each fold
    measures: Measures


def compare(
    folds: Sequence[Fold],
    methods: Sequence[str],
    channel_choices: Mapping[str, Channels],
    *,
    select_by: str | None = None,
    vote: bool = False,
    on_step: Callable[[str], None] = lambda _: None,
) -> list[Entry]:
    """Measure each method. In a fold they all get the same electrodes, picked from that fold's training part.

    `on_step` is told of each fit as it begins: one for each fold, method and choice of channels.
    """
    found = [find_method(name) for name in methods]
    entries = []
    for label, channels in channel_choices.items():
        search = select_by if isinstance(channels, int | str) else None
        defaults = [train(fold.train, channels=channels, select_by=search) for fold in folds]
        for method in found:
            scored = []
            for fold, default in zip(folds, defaults, strict=True):
                on_step(f"{method.name} on {label} channels")
                ours = method.name == DEFAULT_METHOD
                scored.append(decoded(default, fold.test) if ours else fitted(method, default.channels, fold))
            electrodes = tuple(default.channels for default in defaults)
            entries.append(Entry(method.name, label, electrodes, measure(scored, vote=vote)))
    return entries


def decoded(model: Model, tests: Sequence[Recording]) -> list[Scored]:
    """Return the scores that `decode` prints."""
    return [
        Scored(selection, np.array(result.scores))
        for test in tests
        for selection, result in zip(test.selections(), decode_recording(test, model, COMMAND), strict=True)
    ]


def fitted(method: Method, channels: Sequence[str], fold: Fold) -> list[Scored]:
    """Return a published method's own scores. `train` would fit it several times more, only to make them evidence."""
    examples = attended_examples(fold.train, method.front_end, channels)
    scorer = method.fit(examples.epochs, examples.is_target, examples.selection_ids)
    scored = []
    for test in fold.test:
        epochs, whole = cut_epochs(test, method.front_end, channels)
        numbers = np.array([flash.selection for flash in test.flashes])
        for selection in test.selections():
            mine = numbers == selection.number
            scored.append(Scored(selection, score_epochs(scorer, epochs[mine]) * whole[mine]))
    return scored


def table(entries: Sequence[Entry]) -> list[list[str]]:
    """Return the headings, and then a row for each entry."""
    curve = entries[0].measures.curve
    shown = sorted({min(repetitions, len(curve)) - 1 for repetitions in _TABLE_REPETITIONS})
    times = [f"{curve[k].repetitions}× ({curve[k].seconds:.1f} s)" for k in shown]
    rows = [["Method", "Channels", "AUC", "Sensitivity", "Specificity", *times, "Best bit/min"]]
    for entry in entries:
        measures = entry.measures
        shares = [measures.sensitivity, measures.specificity, *(measures.curve[k].accuracy for k in shown)]
        best = max(measures.curve, key=lambda point: point.bits_per_minute)
        rate = f"{best.bits_per_minute:.1f} at {best.repetitions}×" if best.bits_per_minute else "chance"
        rows.append([entry.method, entry.channels, f"{measures.auc:.3f}", *(f"{share:.0%}" for share in shares), rate])
    return rows
