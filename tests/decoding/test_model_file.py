import json
import os
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model_file import MAX_MODEL_BYTES, load_model, model_bytes, parse_model, save_model
from p300d.decoding.offline import decode_recording
from p300d.errors import InputError
from p300d.recording.reader import read_recording
from tests.support.recordings import CHOICES, USE, simulate

FORMATS = Path(__file__).parents[1] / "formats"
GOOD = (FORMATS / "default-v1.model").read_bytes()
MAGIC, HEADER, ARRAYS = GOOD[:-4].split(b"\n", 2)
SHORT = simulate(["tv"], rounds=2)


def sealed(header=HEADER, arrays=ARRAYS):
    """With a right checksum, so that what lies behind it is tested."""
    content = b"\n".join([MAGIC, header, arrays])
    return content + zlib.crc32(content).to_bytes(4, "little")


def refused_or_usable(content):
    try:
        results = list(decode_recording(SHORT, parse_model(content, "model"), COMMAND))
    except InputError:
        return
    assert np.isfinite(results[0].scores).all()


def test_version_1_files_still_decode():
    model = load_model(FORMATS / "default-v1.model")
    assert [result.item for result in decode_recording(simulate(USE, seed=2), model, COMMAND)] == CHOICES
    recording = read_recording(FORMATS / "recording-v1_eeg.vhdr")
    assert [result.item for result in decode_recording(recording, model, COMMAND)] == ["tv", None]


def test_a_model_is_saved_as_it_was_loaded_and_for_its_owner_alone(tmp_path):
    save_model(parse_model(GOOD, "model"), tmp_path / "user.model")
    assert [(file.read_bytes(), file.stat().st_mode & 0o777) for file in tmp_path.iterdir()] == [(GOOD, 0o600)]


def test_the_starter_is_small_and_credited():
    starter = load_model("starter")
    assert not starter.personal
    assert "Yáñez-Suárez" in starter.made["credit"]
    assert len(model_bytes(starter)) < 20_000


def test_a_recording_s_name_that_is_no_utf_8_is_kept():
    made = {"recordings": os.fsdecode(b"caf\xe9_eeg.vhdr")}
    assert parse_model(model_bytes(replace(parse_model(GOOD, "model"), made=made)), "model").made == made


def test_a_newer_model_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"newer p300d \(model format 2\)"):
        parse_model(GOOD.replace(b"model 1", b"model 2", 1), "model")


def test_an_oversized_model_is_refused_unread(tmp_path):
    (tmp_path / "huge.model").write_bytes(GOOD)
    os.truncate(tmp_path / "huge.model", MAX_MODEL_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MB"):
        load_model(tmp_path / "huge.model")


@given(st.integers(0, len(GOOD) - 1), st.integers(1, 255))
def test_any_cut_or_changed_byte_is_refused(position, change):
    for content in (GOOD[:position], GOOD[:position] + bytes([GOOD[position] ^ change]) + GOOD[position + 1 :]):
        with pytest.raises(InputError, match=r"user\.model"):
            parse_model(content, "user.model")


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 40) | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@given(st.sampled_from(list(places(json.loads(HEADER)))[1:]), ANY_JSON)
def test_any_header_is_refused_or_usable(path, value):
    holder = header = json.loads(HEADER)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    refused_or_usable(sealed(json.dumps(header).encode()))


@given(st.integers(0, len(ARRAYS) // 4 - 1), st.integers(1, 2000), st.floats(width=32))
def test_any_arrays_are_refused_or_usable(start, count, value):
    values = np.frombuffer(ARRAYS, "<f4").copy()
    values[start : start + count] = value
    refused_or_usable(sealed(arrays=values.tobytes()))


@pytest.mark.parametrize("header", [b"[" * 100_000, b"{}", b"\xff", HEADER.replace(b"discriminant", b"quantum")])
def test_a_senseless_header_is_refused(header):
    with pytest.raises(InputError, match="damaged"):
        parse_model(sealed(header), "model")


def test_a_background_that_is_no_covariance_is_refused():
    values = np.frombuffer(ARRAYS, "<f4").copy()
    values[102:130] = 1e6
    with pytest.raises(InputError, match="no covariance"):
        parse_model(sealed(arrays=values.tobytes()), "model")
