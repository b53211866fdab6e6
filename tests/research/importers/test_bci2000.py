import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.errors import InputError
from p300d.research.importers import stimuli
from p300d.research.importers.formats.bci2000 import parse_bci2000
from tests.support.foreign import SPELLER, assert_sound_or_refused, bci2000_file, damaged, read_file

ROUND = [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0]


@pytest.mark.parametrize(("name", "word"), [("eeg3_1.dat", "T3OF"), ("eeg3_2.dat", "6MK?")])
def test_the_sample_runs_spell_their_words(data, name, word):
    recording = read_file(data / "formats/bci2000" / name)
    assert recording.channels == ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
    assert recording.rate_hz == 256
    assert [(s.target, len(s.flashes)) for s in recording.selections()] == [(letter, 180) for letter in word]


def test_the_matrix_comes_from_the_header_with_rows_first():
    recording = parse_bci2000(bci2000_file(ROUND, attended=(2, 3), **SPELLER), "x")
    assert ["".join(flash.items) for flash in recording.flashes] == ["ABC", "DEF", "AD", "BE", "CF"]
    assert recording.selections()[0].target == "D"


@given(
    codes=st.lists(st.integers(1, 2**16 - 1), min_size=1, max_size=20),
    first_bit=st.integers(0, 23),
    data_format=st.sampled_from(["int16", "int32", "float32"]),
)
def test_any_layout_reads_back(codes, first_bit, data_format):
    signal = np.arange(4 * len(codes)).reshape(-1, 2) - 7
    content = bci2000_file(
        [value for code in codes for value in (code, 0)],
        signal=signal,
        data_format=data_format,
        first_bit=first_bit,
        SourceChOffset="2 1 -2",
        SourceChGain="{ a b } 0.5muV 2mV",
    )
    recording = parse_bci2000(content, "x")
    np.testing.assert_allclose(recording.samples_uv, (signal - [1, -2]) * [0.5, 2000])
    assert [(f.onset_s, f.items) for f in recording.flashes] == [(n / 100, (str(c),)) for n, c in enumerate(codes)]


def test_awkward_labels_become_distinct_single_words():
    definitions = "6 2 Lamp%20on % % %20 none % A % A % %C3%A9%0Ax %"
    content = bci2000_file(ROUND, **SPELLER | {"TargetDefinitions": definitions, "ChannelNames": "1 C%0Az"})
    recording = parse_bci2000(content, "x")
    assert recording.flashes[0].items + recording.flashes[1].items == ("Lamp_on", "_", "none_3", "A", "A_5", "é_x")
    assert recording.channels == ("C_z", "Ch2")


def test_labels_that_share_no_item_leave_the_target_unknown(caplog):
    recording = parse_bci2000(bci2000_file(ROUND, attended=(1, 2), **SPELLER), "x")
    assert recording.selections()[0].target == "n/a"
    assert "no single item" in caplog.text


def test_a_cut_in_mid_sample_costs_only_the_tail(caplog):
    assert len(parse_bci2000(bci2000_file(ROUND)[:-3], "x").samples_uv) == len(ROUND) - 1
    assert "cut off" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (bci2000_file(ROUND)[:100], "claims a header"),
        (bci2000_file([]), "no samples"),
        (bci2000_file(ROUND, SamplingRate="0"), "SamplingRate is '0'"),
        (bci2000_file(ROUND, SourceChGain="1 1"), "covers 1 of its 2"),
        (bci2000_file(ROUND).replace(b"SourceCh= 2 ", b"SourceCh=999 "), "limit is 512"),
        (bci2000_file([9, 0], **SPELLER), "stimulus code 9"),
        (bci2000_file(ROUND, **SPELLER | {"NumMatrixRows": "2 2 6"}), "several speller menus"),
        (bci2000_file(ROUND, **SPELLER | {"NumMatrixRows": "1 3"}), "6 targets for a matrix of 3 by 3"),
        (bci2000_file(ROUND, **SPELLER | {"NumMatrixRows": "1 200"}), "limit of 256 cells"),
        (bci2000_file(range(300)), "limit of 256 kinds"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_with_their_cause(content, words):
    with pytest.raises(InputError, match=words):
        parse_bci2000(content, "x")


def test_too_many_flashes_are_refused(monkeypatch):
    monkeypatch.setattr(stimuli, "MAX_FLASHES", 4)
    with pytest.raises(InputError, match="limit of 4 flashes"):
        parse_bci2000(bci2000_file(ROUND), "x")


@given(damaged(bci2000_file(ROUND, attended=(2, 3), **SPELLER)))
def test_any_damage_is_read_soundly_or_refused(content):
    assert_sound_or_refused(content)
