"""The names and examples of docs/api.md."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

import p300d
from p300d.estimator import P300Classifier

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()


def test_importing_it_loads_nothing_heavy():
    program = "import sys, p300d; print(*{'numpy', 'scipy', 'sklearn', 'brainflow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == []


def test_every_name_exists_and_is_described():
    assert not [name for name in p300d.__all__ if getattr(p300d, name) is None or f"`{name}" not in PAGE]
    assert not hasattr(p300d, "nothing")


def test_the_examples_run_on_real_eeg(data, tmp_path, monkeypatch):
    runs = sorted((data / "panel7").glob("*.vhdr"))[:2]
    monkeypatch.chdir(tmp_path)
    program = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    for name, run in zip(("calibration", "evening"), runs, strict=True):
        program = program.replace(f'"{name}_eeg.vhdr"', repr(str(run)))
    exec(program, found := {})
    targets = [selection.target for selection in found["evening"].selections()]
    assert sum(choice == target for choice, target in zip(found["choices"], targets, strict=True)) >= 6
    assert found["verdict"].item == found["choices"][0]
    assert found["aucs"].mean() > 0.75


def epochs_with(labels, seed):
    times_s = np.arange(100) / 125
    noise = np.random.default_rng(seed).normal(0, 5, (len(labels), 4, 100))
    return noise + (labels == "Target")[:, None, None] * 4 * np.exp(-(((times_s - 0.35) / 0.06) ** 2))


@pytest.mark.parametrize("other", ["NonTarget", "Void"])
@pytest.mark.parametrize("unit", [1, 1e-6])
def test_the_classifier_clones_and_pickles_whatever_the_labels_and_unit(other, unit):
    labels = np.array(["Target", *[other] * 5] * 50)
    fitted = clone(P300Classifier(125)).fit(unit * epochs_with(labels, 0), labels)
    fresh, restored = unit * epochs_with(labels, 1), pickle.loads(pickle.dumps(fitted))
    assert restored.score(fresh, labels) > 0.95
    assert np.array_equal(restored.predict_proba(fresh), fitted.predict_proba(fresh))
    assert (restored.classes_[restored.predict_proba(fresh).argmax(axis=1)] == restored.predict(fresh)).all()


def test_the_classifier_explains_bad_epochs():
    labels = np.array(["Target", "NonTarget"] * 10)
    with pytest.raises(ValueError, match="epochs, channels, samples"):
        P300Classifier(125).fit(np.zeros((20, 400)), labels)
    with pytest.raises(ValueError, match="Check rate_hz"):
        P300Classifier(2000).fit(epochs_with(labels, 0), labels)
