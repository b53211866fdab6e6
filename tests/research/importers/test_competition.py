import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from p300d.errors import InputError
from p300d.recording.reader import read_recording
from p300d.research.importers.formats import matlab
from p300d.research.importers.formats.matlab import parse_competition
from tests.support.foreign import assert_sound_or_refused, damaged, matlab_file, read_file

TINY = {"StimulusCode": np.uint8([1, 7]), "Flashing": [1.0, 1.0], "signal": np.ones((2, 64), "i1")}


@pytest.mark.parametrize(
    ("name", "converted", "targets"),
    [("AAS010R01", "ses-10_task-speller_run-1", list("CAT")), ("AAS012R03", "ses-12_task-speller_run-3", ["n/a"] * 3)],
)
def test_set_iib_equals_its_independent_conversion(data, name, converted, targets):
    ours = read_file(data / f"formats/competition/{name}.mat")
    theirs = read_recording(data / f"bci2-iib/sub-01_{converted}_eeg.vhdr")
    assert (ours.channels, ours.rate_hz) == (theirs.channels, theirs.rate_hz)
    assert np.allclose(ours.samples_uv, theirs.samples_uv)
    assert [(round(f.onset_s, 6), f.duration_s, f.selection, f.items) for f in ours.flashes] == [
        (f.onset_s, f.duration_s, f.selection, f.items) for f in theirs.flashes
    ]
    assert [selection.target for selection in ours.selections()] == targets


def test_each_letter_of_competition_iii_is_a_segment_and_a_selection():
    signal = np.random.default_rng(0).normal(size=(2, 6, 64)).astype("f4")
    code = np.array([[2, 2, 0, 7, 0, 1], [1, 0, 12, 0, 3, 0]])  # the same code on both sides of the cut
    attended = np.array([[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 0, 0]])
    content = matlab_file(
        True, Signal=signal, StimulusCode=code, Flashing=code > 0, StimulusType=attended, TargetChar="B5"
    )
    recording = parse_competition(content, "x")
    np.testing.assert_array_equal(list(recording.segments()), signal)
    assert [(s.target, [round(f.onset_s * 240) for f in s.flashes]) for s in recording.selections()] == [
        ("B", [0, 3, 5]),
        ("5", [6, 8, 10]),
    ]


@given(
    arrays.arrays(st.sampled_from(["i1", "u2", "i4", "f4", "f8"]), arrays.array_shapes(min_dims=2, max_dims=3)),
    st.booleans(),
)
def test_the_matlab_reader_reads_what_scipy_wrote(matrix, compress):
    content = matlab_file(compress, before="text", x=matrix, after={"a": 1})
    np.testing.assert_array_equal(matlab.read_matrices(content, ["x", "before", "after"], "f").pop("x"), matrix)


def test_a_big_endian_matlab_file():
    body = struct.pack(">IIII IIii HH4s II dd", 6, 8, 6, 0, 5, 8, 1, 2, 1, 1, b"x", 9, 16, 1.5, -2)
    content = b"MATLAB 5.0".ljust(124) + b"\1\0MI" + struct.pack(">II", 14, len(body)) + body
    assert matlab.read_matrices(content, ["x"], "f")["x"].tolist() == [[1.5, -2]]


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_VALUES"])
def test_a_small_file_that_unpacks_to_too_much_is_refused(monkeypatch, limit):
    monkeypatch.setattr(matlab, limit, 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        parse_competition(matlab_file(True, signal=np.zeros((1000, 64))), "x")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (matlab_file(**TINY)[:-9], "cut off"),
        (matlab_file(x_train=[1.0]), "lacks the variables"),
        (matlab_file(**TINY | {"signal": np.ones((2, 8))}), "not 64 channels"),
        (matlab_file(**TINY | {"StimulusCode": [1, np.nan]}), "StimulusCode in x"),
        (matlab_file(**TINY | {"StimulusCode": [1, 13]}), "stimulus code 13"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_with_their_cause(content, words):
    with pytest.raises(InputError, match=words):
        parse_competition(content, "x")


@given(damaged(matlab_file(**TINY)) | damaged(matlab_file(True, **TINY)))
def test_any_damage_is_read_soundly_or_refused(content):
    assert_sound_or_refused(content)
