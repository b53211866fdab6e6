import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.errors import InputError
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.recording.writer import write_recording
from p300d.research.importers.convert import save_imported, with_targets
from tests.support.foreign import assert_sound, read_file


def marked(folder, markers):
    """Ten seconds at 100 Hz with (kind, description, position) markers and no table of flashes."""
    path = folder / "run.vhdr"
    write_recording(Recording(("Cz",), 100.0, np.zeros((1000, 1))), path)
    (folder / "run_events.tsv").unlink()
    with path.with_suffix(".vmrk").open("a", encoding="utf-8") as file:
        file.writelines(f"Mk{n}={kind},{text},{at},1,0\n" for n, (kind, text, at) in enumerate(markers, 2))
    return path


def test_guess_the_number_equals_what_mne_reads(data, tmp_path):
    original = data / "formats/brainvision/blatnice20141023_10.vhdr"
    ours = read_recording(save_imported(with_targets(read_file(original), "6"), original, tmp_path))
    theirs = mne.io.read_raw_brainvision(original, verbose="error")
    assert (ours.channels, ours.rate_hz) == (("Fz", "Cz", "Pz"), 1000)
    assert np.allclose(ours.samples_uv, theirs.get_data().T * 1e6, rtol=1e-6, atol=0)
    assert [(round(flash.onset_s, 4), flash.items, flash.target) for flash in ours.flashes] == [
        (round(mark["onset"], 4), (mark["description"][-1],), "6")
        for mark in theirs.annotations
        if mark["description"].startswith("Stimulus")
    ]


def test_a_pause_starts_the_next_selection_and_responses_are_no_flashes(tmp_path):
    stimuli = [("Stimulus", f"S{12 + at % 20:3}", at) for at in (11, 21, 31, 501, 511)]
    path = marked(tmp_path, [*stimuli, ("Response", "R  1", 250)])
    assert [(len(s.flashes), s.candidates) for s in read_file(path).selections()] == [
        (3, ("13", "23")),
        (2, ("13", "23")),
    ]
    assert len(read_file(path.with_suffix(".eeg"), pause_s=6).selections()) == 1


def test_a_garbled_name_is_replaced_so_that_the_import_can_be_read(tmp_path, caplog):
    path = marked(tmp_path, [("Stimulus", "TÃ¼r", 11), ("Stimulus", "Tür", 21)])
    saved = read_recording(save_imported(read_file(path), path, tmp_path))
    assert [flash.items for flash in saved.flashes] == [("stimulus1",), ("Tür",)]
    assert '"TÃ¼r" looks garbled' in caplog.text


def test_markers_beyond_the_signal_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"cut off at 10\.0 s"):
        read_file(marked(tmp_path, [("Stimulus", "S  1", 2000)]))


@given(st.lists(st.tuples(st.text(st.characters(codec="utf-8"), max_size=6), st.integers(0, 1010)), max_size=6))
def test_any_markers_are_read_soundly_or_refused(tmp_path_factory, markers):
    path = marked(tmp_path_factory.mktemp("run"), [("Stimulus", text, at) for text, at in markers])
    try:
        recording = read_file(path)
    except InputError as error:
        assert "run.v" in str(error)
    else:
        assert_sound(recording)
        saved = read_recording(save_imported(recording, path, path.parent))
        assert [flash.items for flash in saved.flashes] == [flash.items for flash in recording.flashes]
