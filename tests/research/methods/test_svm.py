import numpy as np
import pytest

from p300d.decoding.scoring.scorers import score_epochs
from p300d.errors import InputError
from p300d.recording.reader import read_recording
from p300d.research.compare.compare import fitted, measure
from p300d.research.methods import svm
from p300d.research.methods.registry import METHODS
from p300d.training.examples import gather_examples
from p300d.training.folds import Fold
from tests.support.panel_run import panel_run


@pytest.fixture(scope="module")
def examples():
    found = gather_examples([panel_run(1)], svm.FRONT_END, ["Cz", "Pz", "PO8"])
    return found.epochs, found.is_target, found.selection_ids


def test_summed_scores_spell_ham_and_pie_in_five_repetitions(data):
    runs = [read_recording(path) for path in sorted((data / "bci2-iib").glob("*.vhdr"))]
    scored = fitted(METHODS["svm-rbf"], runs[0].channels, Fold(runs[:4], runs[4:]))
    assert "".join(one.selection.target for one in scored) == "HAMPIE"
    assert measure([scored]).curve[4].accuracy == 1


@pytest.mark.parametrize("fit", [svm.fit_linear, svm.fit_gaussian])
def test_the_stored_arrays_score_as_libsvm_does(examples, fit, monkeypatch):
    from_our_kernel = score_epochs(fit(*examples), examples[0])
    machines, make = [], svm._machine
    monkeypatch.setattr(svm, "_MOST_KERNEL_ROWS", 0)
    monkeypatch.setattr(svm, "_machine", lambda *settings: machines.append(make(*settings)) or machines[-1])
    scorer = fit(*examples)
    expected = machines[-1].decision_function(svm.prepare(scorer.arrays, examples[0]))
    np.testing.assert_allclose(score_epochs(scorer, examples[0]), expected, atol=1e-9)
    np.testing.assert_allclose(from_our_kernel, expected, atol=0.01)


def test_a_model_too_large_to_load_is_not_made(examples, monkeypatch):
    monkeypatch.setattr(svm, "MAX_MODEL_BYTES", 1000)
    with pytest.raises(InputError, match="fewer channels"):
        svm.fit_gaussian(*examples)
