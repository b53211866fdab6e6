import numpy as np
import pytest

from p300d.cli import main
from p300d.decoding.model_file import load_model
from p300d.decoding.scoring.scorers import score_epochs
from p300d.recording.writer import write_recording
from p300d.research.importers.formats.matlab import CHANNELS
from p300d.research.methods.montages import ELECTRODE_SETS
from tests.support.panel_run import panel_run


@pytest.fixture
def train(tmp_path):
    write_recording(panel_run(1), tmp_path / "run_eeg.vhdr")
    return lambda options: main(["train", f"{tmp_path}/run_eeg.vhdr", "--out", f"{tmp_path}/model", *options.split()])


def test_each_set_has_its_number_of_real_electrodes():
    assert [len(set(names) & set(CHANNELS.split())) for names in ELECTRODE_SETS.values()] == [4, 8, 16, 32]


@pytest.mark.parametrize(
    ("reference", "channels"), [("PO7,cz", ["fz", "pz", "oz", "po7", "cz"]), ("average", ["fz", "cz", "pz", "oz"])]
)
def test_a_referenced_model_ignores_what_all_channels_share(train, tmp_path, reference, channels):
    assert train(f"--method blda --channels Gaur-4 --reference {reference}") == 0
    model, rng = load_model(tmp_path / "model"), np.random.default_rng(0)
    assert [name.casefold() for name in model.channels] == channels
    epochs, shared = rng.normal(size=(9, len(channels), 32)), rng.normal(0, 20, (9, 1, 32))
    scores = score_epochs(model.scorer, epochs)
    assert scores.std() > 0.01
    np.testing.assert_allclose(score_epochs(model.scorer, epochs + shared), scores, atol=1e-4)


def test_backward_forward_search_from_the_command_line(train, tmp_path):
    assert train("--method wavelet-blda --select-by bfs --channels 3") == 0
    assert len(load_model(tmp_path / "model").channels) == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--reference average", "add --method"),
        ("--method blda --reference Cz --channels 4", "cannot be picked"),
        ("--method blda --reference Cz --select-by bfs", "cannot be picked"),
        ("--method blda --reference Cz --channels Cz", "but not all"),
        ("--method blda --reference A1", '"A1"'),
        ("--channels gaur-8", '"P7"'),
        ("--method svm", "svm-rbf"),
    ],
)
def test_refusals(train, tmp_path, capsys, options, words):
    assert train(options) == 1
    assert words in capsys.readouterr().err
    assert not (tmp_path / "model").exists()
