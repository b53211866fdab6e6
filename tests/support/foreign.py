"""Small files as other programs write them, and ways to damage them."""

import io

import numpy as np
from hypothesis import strategies as st
from scipy.io import savemat

from p300d.errors import InputError
from p300d.research.importers.convert import parse_foreign, read_foreign
from p300d.research.importers.markers import MarkerOptions

SPELLER = {
    "NumMatrixRows": "1 2",
    "NumMatrixColumns": "1 3",
    "TargetDefinitions": "6 { Display Enter Size } A A 1 B B 1 C C 1 D D 1 E E 1 F F 1",
}


def bci2000_file(codes, attended=(), *, signal=None, data_format="int16", first_bit=3, **parameters):
    """One sample for each of `codes`, on two channels. The states start at `first_bit`."""
    signal = np.zeros((len(codes), 2)) if signal is None else signal
    parameters = {
        "SamplingRate": "200Hz",
        "SourceChOffset": "2 0 0",
        "SourceChGain": "2 1 1",
        "ChannelNames": "2 Cz Pz",
    } | parameters
    states = [("StimulusCode", 16, first_bit), ("StimulusType", 1, first_bit + 16)]
    rest = (
        f" SourceCh= 2 StatevectorLen= 5 DataFormat= {data_format}\r\n[ State Vector Definition ]\r\n"
        + "".join(f"{name} {bits} 0 {at // 8} {at % 8}\r\n" for name, bits, at in states)
        + "[ Parameter Definition ]\r\n"
        + "".join(f"Source list {name}= {value} // a comment\r\n" for name, value in parameters.items())
        + "\r\n"
    )
    header = f"BCI2000V= 1.1 HeaderLen= {31 + len(rest):6}{rest}".encode()
    other_states = (1 << 40) - 1 - ((1 << 17) - 1 << first_bit)  # all set, so that a wrong mask shows
    return header + b"".join(
        np.asarray(row, np.dtype(data_format).newbyteorder("<")).tobytes()
        + (other_states | (code | (code in attended) << 16) << first_bit).to_bytes(5, "little")
        for code, row in zip(codes, signal, strict=True)
    )


def matlab_file(compress=False, **variables):
    file = io.BytesIO()
    savemat(file, variables, do_compression=compress)
    return b"MATLAB 5.0 MAT-file".ljust(116) + file.getvalue()[116:]  # without the date, so that every run is the same


def openbci_file(counters, signal):
    head = f"%OpenBCI Raw EXG Data\n%Number of channels = {len(signal[0])}\n%Sample Rate = 250 Hz\nSample Index, EXG\n"
    return head + "".join(
        f"{counter}, {', '.join(map(str, row))}, 0.04, 12:00:53.329\n"
        for counter, row in zip(counters, signal, strict=True)
    )


def brainflow_file(width, rate_hz, step=1, count=40):
    """Column k holds k, but for the counter and the timestamps."""
    table = np.tile(np.arange(width, dtype=float), (count, 1))
    table[:, 0] = np.arange(count) * step % 256
    table[:, -2] = 1.7e9 + np.arange(count) / rate_hz
    return "".join("\t".join(f"{value:.6f}" for value in row) + "\n" for row in table).encode()


@st.composite
def damaged(draw, content):
    """`content` with a few stretches overwritten, removed or inserted, and perhaps cut off."""
    content = bytearray(content)
    awkward = st.sampled_from([b"0", b"-1", b"nan", b"1e999", b"9" * 9, b"{", b"%", b" ", b"\n", b"\xff" * 4, b"\0"])
    for _ in range(draw(st.integers(1, 3))):
        at, new = draw(st.integers(0, len(content))), draw(awkward | st.binary(max_size=3))
        content[at : at + draw(st.sampled_from([len(new), len(new), 0, 3]))] = new
    return bytes(content[: draw(st.none() | st.integers(0, len(content)))])


def read_file(path, **options):
    return read_foreign(path, MarkerOptions(**options))


def parsed(content, source="x", board=None):
    return parse_foreign(content, source, MarkerOptions(), board)


def assert_sound_or_refused(content):
    try:
        recording = parsed(content, "the-file")
    except InputError as error:
        assert "the-file" in str(error)
    else:
        assert_sound(recording)


def assert_sound(recording):
    length, width = recording.samples_uv.shape
    assert length > 0
    assert width == len({name.casefold() for name in recording.channels})
    assert all(0 <= start < length for start in recording.segment_starts)
    for flash in recording.flashes:
        assert 0 <= flash.onset_s < length / recording.rate_hz
        assert all(item.split() == [item] for item in flash.items)
