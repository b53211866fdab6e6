"""Boards other than the Cyton, and machines on which BrainFlow cannot load."""

import gc
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from p300d.amplifier.device import Amplifier
from p300d.amplifier.quality import SignalQuality
from p300d.config.boards import BOARDS
from p300d.config.schema import AmplifierSettings
from p300d.errors import InputError
from p300d.simulation.cyton import CytonEmulator
from tests.support.amplifier import Listener, clock_signal
from tests.support.waiting import wait_until


def make(**settings):
    return Amplifier(AmplifierSettings.model_construct(**settings), print, print)


@pytest.mark.parametrize("board", [name for name, board in BOARDS.items() if board.inputs])
def test_every_board_with_eeg_has_a_rate_and_channels_before_it_is_opened(board):
    amplifier = make(board=board, port="unopened")
    assert amplifier.rate_hz >= 50
    assert len(set(amplifier.channels)) == BOARDS[board].inputs


@pytest.mark.parametrize("board", ["cyton", "cyton_daisy"])
def test_both_drivers_describe_a_cyton_alike(board):
    ours, theirs = (make(board=board, port="unopened", driver=driver) for driver in ("serial", "brainflow"))
    assert (ours.channels, ours.rate_hz) == (theirs.channels, theirs.rate_hz)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"board": "cytron"}, 'Did you mean "cyton"'),
        ({"board": "emotibit"}, "no EEG inputs"),
        ({"board": "ganglion", "channels": tuple("ABCDE")}, "5 channels, but that board has 4"),
        ({"board": "synthetic", "driver": "serial"}, "only a Cyton"),
        ({"board": "cyton", "port": ""}, "names no port"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        make(**{"channels": ("Cz",), **settings})


def test_the_synthetic_board_streams(capfd):
    with Listener(board="synthetic", channels=["Fz", "Cz"]) as listener:
        listener.flows(0.5)
    assert listener.hard_faults == []
    assert listener.blocks[-1].samples_uv.shape[1] == 2
    assert capfd.readouterr() == ("", "")


def test_a_playback_file_brings_its_railed_flat_and_nan_channels(tmp_path):
    table = np.zeros((2500, 24))
    table[:, 1:5] = 0, 187_500, 0, np.nan
    table[:, 1] = np.random.default_rng(0).normal(0, 10, len(table))
    table[:, 22] = 1 + np.arange(len(table)) / 250
    np.savetxt(tmp_path / "signal.tsv", table, "%.6f", "\t")
    with Listener(board="playback", file=str(tmp_path / "signal.tsv"), channels=list("WXYZ")) as listener:
        wait_until(lambda: sum(len(block.times_s) for block in list(listener.blocks)) > 125)
    quality = SignalQuality("WXYZ", 250, listener.amplifier.rail_uv)
    words = quality.push(np.concatenate([block.samples_uv for block in listener.blocks]))
    assert words == {"W": "good", "X": "railed", "Y": "flat", "Z": "flat"}


@pytest.mark.parametrize(("content", "words"), [(None, "Cannot read"), ("", "INVALID_ARG"), ("1\t2\n" * 99, "master_")])
def test_a_bad_playback_file_is_a_fault_and_brainflow_stays_quiet(content, words, tmp_path, capfd):
    if content is not None:
        (tmp_path / "signal.tsv").write_text(content)
    with Listener(board="playback", file=str(tmp_path / "signal.tsv"), channels=["Cz"]) as listener:
        assert words in listener.fault()
    assert capfd.readouterr() == ("", "")


def test_an_old_amplifier_being_collected_does_not_end_its_successors_session(tmp_path):
    with CytonEmulator(clock_signal(0), tmp_path / "cyton") as cyton:
        old = Listener(port=cyton.port, channels=["Cz"])
        with Listener(port=cyton.port, channels=["Cz"]) as new:
            new.flows()
            del old
            gc.collect()
            new.flows(0.1)
    assert new.hard_faults == []


ON_ANOTHER_PROCESSOR = """
from p300d.amplifier.device import Amplifier
from p300d.config.schema import AmplifierSettings
from p300d.errors import InputError
for settings in ({}, {"driver": "brainflow"}, {"board": "unicorn"}):
    try:
        print(Amplifier(AmplifierSettings(port="unopened", channels=["Cz"], **settings), print, print).driver)
    except InputError as error:
        print(error)
"""


def test_libraries_for_another_processor_are_named_and_a_cyton_does_without(tmp_path):
    source = Path(importlib.util.find_spec("brainflow").origin).parent
    copy = shutil.copytree(source, tmp_path / "brainflow", ignore=shutil.ignore_patterns("lib"))
    library = bytearray((source / "lib" / "libBoardController.so").read_bytes())
    library[18:20] = (243).to_bytes(2, "little")
    (copy / "lib").mkdir()
    (copy / "lib" / "libBoardController.so").write_bytes(library)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", ON_ANOTHER_PROCESSOR], env=environment, capture_output=True, text=True)
    automatic, *refusals = done.stdout.splitlines()
    assert (automatic, done.stderr, len(refusals)) == ("serial", "", 2)
    for refusal in refusals:
        assert "built for RISC-V, and this computer is" in refusal
        assert "--brainflow-wheel" in refusal
