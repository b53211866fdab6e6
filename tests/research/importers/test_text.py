import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from p300d.errors import InputError
from p300d.research.importers.convert import dead_channels
from tests.support.foreign import assert_sound_or_refused, brainflow_file, damaged, openbci_file, parsed, read_file

SIGNAL = [[1.5, -2.25], [3.5, 4.0], [5.0, 6.75]]
CLEAN = openbci_file([0, 1, 2], SIGNAL)


@pytest.mark.parametrize(
    ("name", "width", "first_uv", "dead"),
    [
        ("gui-v5.txt", 8, 61379.36, 0),
        ("gui-v6.txt", 8, 61379.36, 0),
        ("gui-2025-one-channel.txt", 8, -132984.028218, 7),
        ("brainflow-synthetic.csv", 16, 11.761394, 0),
    ],
)
def test_real_files(data, name, width, first_uv, dead):
    recording = read_file(data / "formats/openbci" / name)
    assert (recording.rate_hz, len(recording.channels), recording.flashes) == (250, width, ())
    assert recording.samples_uv[0, 0] == pytest.approx(first_uv)
    assert len(dead_channels(recording)) == dead


@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats()))
def test_any_signal_reads_back(signal):
    content = openbci_file(range(len(signal)), signal).encode()
    np.testing.assert_array_equal(parsed(content, "x").samples_uv, signal)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").encode(),
        CLEAN.replace(", ", ";").replace(".", ",").encode(),
        CLEAN.replace(", ", "\t").rstrip().encode(),
        (CLEAN + "3, 7.5, 8").encode(),
    ],
    ids=["bom", "utf-16", "blank lines", "decimal commas", "tabs", "cut in mid-row"],
)
def test_files_as_people_save_them(content):
    assert parsed(content, "x").samples_uv.tolist() == SIGNAL


@pytest.mark.parametrize(
    ("counters", "starts"),
    [
        (np.arange(600) % 256, (0,)),
        (np.delete(np.arange(600), [10, 300, 301]) % 256, (0, 10, 299)),
        (np.delete(np.arange(300), 40) * 2 % 256, (0, 40)),
        (np.arange(600) // 2 % 100, (0,)),
        (np.arange(600) % 201, (0,)),
    ],
    ids=["whole", "lost", "daisy", "repeated values", "earlier wrap"],
)
def test_only_lost_packets_start_a_segment(counters, starts):
    content = openbci_file(counters, np.ones((len(counters), 1))).encode()
    assert parsed(content, "x").segment_starts == starts


@pytest.mark.parametrize(("width", "rate_hz", "channels"), [(24, 250, 8), (32, 125, 16), (32, 250, 16), (15, 200, 4)])
def test_the_board_is_told_by_columns_and_timestamps(width, rate_hz, channels):
    recording = parsed(brainflow_file(width, rate_hz), "x")
    assert recording.rate_hz == rate_hz
    assert recording.samples_uv[0].tolist() == list(range(1, channels + 1))


def test_where_boards_look_alike_it_asks_which():
    content = brainflow_file(12, 250)
    with pytest.raises(InputError, match=r"Add --board with one of: .*brainbit"):
        parsed(content, "x")
    assert len(parsed(content, "x", "BrainBit").channels) == 4
    with pytest.raises(InputError, match='Did you mean "brainbit"'):
        parsed(content, "x", "brainbitt")
    with pytest.raises(InputError, match="does not fit cyton"):
        parsed(content, "x", "cyton")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("3.5", "oops"), "line 6"),
        (CLEAN.replace("3.5", "3,5"), "line 6"),
        (CLEAN.replace("channels = 2", "channels = 9"), "line 5"),
        (CLEAN.replace("%Sample Rate", "%"), "%Sample Rate = 250 Hz"),
        (CLEAN.split("0, 1.5")[0], "no samples"),
    ],
    ids=["word", "extra column", "too few columns", "no rate", "no samples"],
)
def test_bad_files_are_refused_with_their_cause(text, words):
    with pytest.raises(InputError, match=words):
        parsed(text.encode(), "x")


@given(damaged(CLEAN.encode()) | damaged(brainflow_file(15, 200, count=4)) | st.binary())
def test_any_damage_is_read_soundly_or_refused(content):
    assert_sound_or_refused(content)
