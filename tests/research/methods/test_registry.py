"""Every published method, from training to the live decoder."""

import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model_file import save_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.scoring.scorers import score_epochs
from p300d.recording.writer import write_recording
from p300d.research.methods import mean_shift
from p300d.research.methods.registry import METHODS
from p300d.training.examples import gather_examples
from p300d.training.fit import evaluate, train
from tests.support.panel_run import panel_run

QUICK = METHODS | {
    "mean-shift": replace(METHODS["mean-shift"], fit=partial(mean_shift.fit, population=3, generations=2))
}
BY_AMPLITUDE = [name for name in METHODS if name != "mean-shift"]  # sub-band power barely shows a P300


@pytest.fixture(scope="module")
def models():
    calibration = panel_run(1, rounds=10)
    return {name: train([calibration], method=method) for name, method in QUICK.items()}


@pytest.mark.parametrize("name", BY_AMPLITUDE)
def test_it_decodes_another_run_at_another_rate(models, name):
    run = panel_run(2, rounds=10)
    halved = replace(run, rate_hz=run.rate_hz / 2, samples_uv=run.samples_uv[::2])
    assert evaluate(models[name], halved).auc > 0.8
    chosen = [result.item for result in decode_recording(halved, models[name], COMMAND, repetitions=10)]
    assert chosen == [selection.target for selection in run.selections()]


@pytest.mark.parametrize("name", METHODS)
def test_it_chooses_nothing_for_someone_who_looks_away(models, name):
    idle = panel_run(3, selections=2, rounds=10, strength=0)
    assert [result.item for result in decode_recording(idle, models[name], COMMAND)] == [None, None]


def test_decoding_needs_numpy_alone(models, tmp_path):
    write_recording(panel_run(2, selections=1, rounds=1), tmp_path / "run_eeg.vhdr")
    for name, model in models.items():
        save_model(model, tmp_path / name)
    script = (
        "import sys; from p300d.cli import main\n"
        "assert not any(main(['decode', 'run_eeg.vhdr', '--model', name]) for name in sys.argv[1:])\n"
        "assert not {'scipy', 'sklearn', 'pywt'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, *models], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("flat", [slice(1), slice(None)], ids=["one flat channel", "all flat"])
@pytest.mark.parametrize("name", METHODS)
def test_two_selections_and_flat_channels_give_finite_scores(name, flat):
    examples = gather_examples([panel_run(1, selections=2, rounds=2)], QUICK[name].front_end, ["Cz", "Pz"])
    epochs = examples.epochs.copy()
    epochs[:, flat] = 0
    scorer = QUICK[name].fit(epochs, examples.is_target, examples.selection_ids)
    assert np.isfinite(score_epochs(scorer, examples.epochs)).all()
