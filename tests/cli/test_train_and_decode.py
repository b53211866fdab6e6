import json
import os
import resource
import subprocess
import sys
from functools import partial

import pytest

from p300d.cli import main
from p300d.decoding.model_file import load_model, save_model
from p300d.recording.writer import write_recording
from tests.support.cli import refuses, succeeds
from tests.support.recordings import CHOICES, ITEMS, USE, blind, calibration, personal_model, simulate


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_recording(calibration(), tmp_path / "cal_eeg.vhdr")
    write_recording(blind(simulate(USE, seed=2)), tmp_path / "use_eeg.vhdr")
    save_model(personal_model(), tmp_path / "user.model")
    return tmp_path


def test_train_then_decode(folder):
    assert "Held-out AUC 0.9" in succeeds("train", "cal_eeg.vhdr", "--out", "user.model", "--channels", "4")
    assert len(load_model(folder / "user.model").channels) == 4
    lines = [*map(json.loads, succeeds("decode", "use_eeg.vhdr", "--model", "user.model", "--json").splitlines())]
    assert [(line["selection"], line["item"]) for line in lines] == list(enumerate(CHOICES))
    assert list(lines[0]) == ["selection", "item", "flashes", "seconds", "confidence", "scores"]


def test_decode_speaks_plainly_and_loads_no_heavy_library(folder):
    program = (
        "import sys; from p300d.cli import main; main(['decode', 'use_eeg.vhdr', '--model', 'user.model']);"
        "print({'scipy', 'sklearn', 'matplotlib', 'pywt', 'p300d.training'} & set(sys.modules))"
    )
    lines = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout.splitlines()
    assert lines[0].startswith("selection 0: door (confidence")
    assert lines[1].startswith("selection 1: nothing chosen after 60 flashes")
    assert lines[-1] == "set()"


def test_a_model_of_noise_comes_with_a_warning(folder, capsys):
    write_recording(simulate(ITEMS, gain=0), folder / "noise_eeg.vhdr")
    assert main(["train", "noise_eeg.vhdr", "--out", "noise.model"]) == 0
    assert "will choose nothing" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("train gone_eeg.vhdr --out user.model", "gone_eeg.vhdr does not exist"),
        ("train cal_eeg.vhdr cut_eeg.vhdr --out user.model", "cut off"),
        ("train use_eeg.vhdr --out user.model", "no targets"),
        ("train cal_eeg.vhdr cal_eeg.vhdr --out user.model", "named twice"),
        ("train cal_eeg.vhdr --out user.model --channels Pz,T9", 'no channel "T9"'),
        ("train cal_eeg.vhdr --out user.model --channels 99", "Ask for 1 to 6"),
        ("train cal_eeg.vhdr --out user.model --method magic", 'no method "magic"'),
        ("train cal_eeg.vhdr --out cal_eeg.eeg", "not a p300d model, so it is left"),
        ("train cal_eeg.vhdr --out .", "is a folder"),
        ("train cal_eeg.vhdr --out nowhere/user.model", "nowhere does not exist"),
        ("decode use_eeg.vhdr --model gone.model", "gone.model does not exist"),
        ("decode use_eeg.vhdr --model cal_eeg.vhdr", "not a p300d model"),
        ("decode use_eeg.vhdr --model user.model --repetitions 0", "Give 1 or more"),
        ("decode use_eeg.vhdr --model user.model --repetitions 11", "only 10 rounds"),
    ],
)
def test_bad_input_is_explained_and_changes_no_file(folder, capsys, command, message):
    write_recording(calibration(), folder / "cut_eeg.vhdr")
    os.truncate(folder / "cut_eeg.eeg", 24_000)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(command.split()) == 1
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_recording_too_large_for_the_memory_is_a_message(folder):
    os.truncate(folder / "use_eeg.eeg", 960_000_000)
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (2**30, 2**30))
    assert "not enough memory" in refuses("decode", "use_eeg.vhdr", "--model", "user.model", preexec_fn=cap)
