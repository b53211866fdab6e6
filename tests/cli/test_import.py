import errno
import json
import os

import pytest

from p300d.cli import main
from p300d.recording.reader import read_recording
from p300d.research.importers.convert import MAX_FILE_BYTES
from tests.support.cli import succeeds
from tests.support.foreign import SPELLER, bci2000_file

TWO_LETTERS = bci2000_file(([0, 1, 0, 2, 0, 3, 0, 4, 0, 5] + [0] * 30) * 2, **SPELLER)


@pytest.fixture
def original(tmp_path):
    path = tmp_path / "my run, again.txt"  # the content tells the format, not the name
    path.write_bytes(TWO_LETTERS)
    return path


def test_a_model_from_one_bci2000_run_decodes_the_other(data, tmp_path):
    first, second = (
        succeeds("import", data / "formats/bci2000" / name, "--out", tmp_path).strip()
        for name in ("eeg3_1.dat", "eeg3_2.dat")
    )
    succeeds("train", first, "--out", tmp_path / "model")
    lines = succeeds("decode", second, "--model", tmp_path / "model", "--as", "letter", "--json").splitlines()
    assert [json.loads(line)["item"] for line in lines] == list("6MK?")


@pytest.mark.parametrize(("written", "targets"), [("fa", ["F", "A"]), ("None, n/a", ["none", "n/a"])])
def test_targets_and_channels_can_be_given(original, tmp_path, capsys, written, targets):
    words = ["import", str(original), "--out", str(tmp_path / "a/b"), "--targets", written, "--channels=-,Oz"]
    assert main(words) == 0
    recording = read_recording(capsys.readouterr().out.strip())
    assert (recording.name, recording.channels) == ("my_run_again_eeg.vhdr", ("Oz",))
    assert [selection.target for selection in recording.selections()] == targets


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (b"", [], "is empty"),
        (b"\x89PNG\r\n\x81", [], "no format that p300d knows"),
        (TWO_LETTERS, ["--targets", "ABC"], "2 selections, but --targets names 3"),
        (TWO_LETTERS, ["--targets", "AZ"], '"Z" never flashes in selection 1'),
        (TWO_LETTERS, ["--channels", "Cz"], "2 channels, but --channels names 1"),
        (TWO_LETTERS, ["--channels", "Cz,cz"], "none twice"),
        (TWO_LETTERS, ["--pause", "nan"], "above 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_and_nothing_is_written(original, tmp_path, capsys, content, options, words):
    original.write_bytes(content)
    assert main(["import", str(original), "--out", str(tmp_path / "out"), *options]) == 1
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_file_past_the_limit_is_refused(original, tmp_path, capsys):
    os.truncate(original, MAX_FILE_BYTES + 1)
    assert main(["import", str(original), "--out", str(tmp_path)]) == 1
    assert "limit of 512 MB" in capsys.readouterr().err


def test_a_recording_is_never_overwritten(original, tmp_path, capsys):
    words = ["import", str(original), "--out", str(tmp_path)]
    assert main([*words, "--targets", "AB"]) == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(words) == 1
    assert "already exists" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_leaves_no_half_recording(original, tmp_path, capsys, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("p300d.recording.writer.RecordingWriter.flush", full)
    assert main(["import", str(original), "--out", str(tmp_path / "out")]) == 1
    assert "No space left" in capsys.readouterr().err
    assert list((tmp_path / "out").iterdir()) == []
