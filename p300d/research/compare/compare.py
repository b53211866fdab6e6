"""Runs methods and channel counts on the same folds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model import DEFAULT_METHOD, Model
from p300d.decoding.offline import decode_recording
from p300d.decoding.scoring.scorers import score_epochs
from p300d.recording.types import Recording
from p300d.research.compare.measures import Measures, Scored, measure
from p300d.research.methods.by_name import find_method, train
from p300d.training.examples import cut_epochs
from p300d.training.fit import Channels
from p300d.training.folds import Fold, attended_examples
from p300d.training.method import Method

_TABLE_REPETITIONS = (1, 2, 5, 10)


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
