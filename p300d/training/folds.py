"""Splits recordings for cross-validation, so that no selection is both trained and tested on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from p300d.decoding.signal.epochs import FrontEnd
from p300d.errors import InputError
from p300d.recording.types import Recording, Selection
from p300d.training.examples import Examples, gather_examples
from p300d.training.fit import FEWEST_SELECTIONS

MOST_FOLDS = 5


@dataclass(frozen=True)
class Fold:
    train: list[Recording]
    test: list[Recording]  # with only the selections that have a target


def attended(recording: Recording) -> list[Selection]:
    return [selection for selection in recording.selections() if selection.has_target]


def attended_examples(recordings: Sequence[Recording], front_end: FrontEnd, channels: Sequence[str]) -> Examples:
    """Gather the examples, and spend no time on the epochs of selections that have no target."""
    return gather_examples([_only(recording, attended(recording)) for recording in recordings], front_end, channels)


def make_folds(recordings: Sequence[Recording], tests: Sequence[Recording], by: str | None) -> tuple[list[Fold], str]:
    """Return the folds, and how they were made in words. `by` is "runs", "selections", or None for runs if enough."""
    _check(recordings, tests)
    if tests:
        return [Fold(list(recordings), [_only(test, attended(test)) for test in tests])], "separate test recordings"
    counts = [len(attended(recording)) for recording in recordings]
    fold_of_run = _blocks(len(recordings))
    runs_suffice = sum(counts) - np.bincount(fold_of_run, counts).max() >= FEWEST_SELECTIONS
    if by == "runs" and not runs_suffice:
        raise InputError(
            f"Folds by runs need {FEWEST_SELECTIONS} selections with a target outside each run. "
            "Give more recordings, or use --folds selections."
        )
    if sum(counts) <= FEWEST_SELECTIONS:
        raise InputError(
            f"Cross-validation needs {FEWEST_SELECTIONS + 1} selections with a target, and found {sum(counts)}. "
            "Give more recordings, or name one to test on with --test."
        )
    by = by or ("runs" if runs_suffice else "selections")
    fold_of_selection = np.repeat(fold_of_run, counts) if by == "runs" else np.array(_blocks(sum(counts)))
    folds = []
    for number in range(fold_of_selection.max() + 1):
        fold = Fold([], [])
        for recording, held in zip(recordings, np.split(fold_of_selection == number, np.cumsum(counts)), strict=False):
            test = [selection for selection, is_held in zip(attended(recording), held, strict=True) if is_held]
            if test:
                fold.test.append(_only(recording, test))
            if not held.all():
                fold.train.append(_only(recording, [s for s in recording.selections() if s not in test]))
        folds.append(fold)
    return folds, f"{len(folds)} folds by whole {by}"


def _check(recordings: Sequence[Recording], tests: Sequence[Recording]) -> None:
    for recording in (*recordings, *tests):
        if not attended(recording):
            raise InputError(
                f"{recording.name} has no selection with a target, so it can neither teach nor test. "
                "Leave it out, or fill in the target column of its _events.tsv."
            )
    for one, other in combinations((*recordings, *tests), 2):
        shared = {flash.onset_s for flash in one.flashes} & {flash.onset_s for flash in other.flashes}
        if shared and np.array_equal(one.samples_uv, other.samples_uv, equal_nan=True):
            raise InputError(
                f"{one.name} and {other.name} are the same recording, and testing on what was trained on "
                "flatters a method. Name each recording once."
            )


def _blocks(count: int) -> list[int]:
    """Return the fold of each of `count` things. Neighbours stay together, since EEG close in time is alike."""
    return [place * min(count, MOST_FOLDS) // count for place in range(count)]


def _only(recording: Recording, selections: Sequence[Selection]) -> Recording:
    numbers = {selection.number for selection in selections}
    return replace(recording, flashes=tuple(flash for flash in recording.flashes if flash.selection in numbers))
