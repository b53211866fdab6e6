from dataclasses import replace

import numpy as np
import pytest

from p300d.errors import InputError
from p300d.recording.types import Flash, Selection
from p300d.research.compare.compare import Scored, bits_per_selection, compare, measure
from p300d.training.folds import make_folds
from tests.support.panel_run import panel_run


def selections(recordings):
    return [(recording.name, s.number) for recording in recordings for s in recording.selections()]


@pytest.mark.parametrize(
    ("sizes", "by", "words"),
    [
        ([7], None, "5 folds by whole selections"),
        ([3, 3], None, "2 folds by whole runs"),
        ([3, 1], None, "4 folds by whole selections"),
        ([3, 3], "selections", "5 folds by whole selections"),
        ([1] * 7, "runs", "5 folds by whole runs"),
    ],
)
def test_each_selection_is_tested_once_and_never_where_it_was_trained_on(sizes, by, words):
    runs = [panel_run(seed, size, rounds=1) for seed, size in enumerate(sizes)]
    folds, said = make_folds(runs, [], by)
    assert said == words
    assert [one for fold in folds for one in selections(fold.test)] == selections(runs)
    for fold in folds:
        assert sorted(selections(fold.train) + selections(fold.test)) == selections(runs)


def test_folds_that_would_mislead_are_refused():
    run = panel_run(1, rounds=1)
    blind = replace(run, name="blind", flashes=tuple(replace(flash, target="n/a") for flash in run.flashes))
    for arguments, words in (
        (([run], [replace(run, name="copy")], None), "the same recording"),
        (([run], [blind], None), "blind has no selection with a target"),
        (([run], [], "runs"), "--folds selections"),
        (([panel_run(1, 3, rounds=1)], [], None), "needs 4 selections"),
    ):
        with pytest.raises(InputError, match=words):
            make_folds(*arguments)


def test_without_a_response_no_method_beats_chance():
    folds, _ = make_folds([panel_run(seed, rounds=12, strength=0) for seed in (1, 2)], [], None)
    for entry in compare(folds, ["default", "blda", "wavelet-blda"], {"3": 3}):
        assert [len(electrodes) for electrodes in entry.electrodes] == [3, 3]
        assert entry.measures.auc == pytest.approx(0.5, abs=0.12)


def test_votes_and_sums_on_a_matrix_worked_out_on_paper():
    lines = [("A", "B"), ("C", "D"), ("A", "C"), ("B", "D")] * 3
    flashes = tuple(Flash(0.25 * n, 0.1, 0, items, "A") for n, items in enumerate(lines))
    scores = np.array([1, -1, 2, 1, 1, 9, 1, -1, 1, -1, 1, -1.0])  # one wild score for the wrong row
    folds = [[Scored(Selection(0, flashes), scores)]]
    summed, voted = measure(folds), measure(folds, vote=True)
    assert [point.accuracy for point in summed.curve] == [1, 0, 0]
    assert [point.accuracy for point in voted.curve] == [0.5, 1, 1]
    assert (voted.curve[1].seconds, voted.curve[1].bits_per_minute) == (2, 60)
    assert (summed.sensitivity, summed.specificity) == (1, 4 / 6)


@pytest.mark.parametrize(("accuracy", "count", "bits"), [(1, 36, 5.170), (0.9, 2, 0.531), (0.8, 4, 0.961), (0, 6, 0)])
def test_wolpaws_bits(accuracy, count, bits):
    assert bits_per_selection(accuracy, count) == pytest.approx(bits, abs=1e-3)
