"""This module reads MATLAB 5 files: those of BCI Competition II (set IIb) and III (set II), and g.tec's.

It has its own parser, as scipy.io.loadmat crashes the interpreter on some damaged files, and unpacks without limit.
"""

import math
import struct
import zlib
from collections.abc import Collection, Iterator

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError
from p300d.recording.brainvision import MAX_CHANNELS, MAX_RATE_HZ, Marked
from p300d.recording.types import Recording
from p300d.research.importers.stimuli import grid_lines, markers_of, plain_names, stimuli_from_states, to_flashes

MAX_UNPACKED_BYTES = 2**30
MAX_VALUES = 2**27  # a gigabyte as float64; BCI Competition III's largest file has 50 million

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMERIC_CLASSES = range(6, 16)

# The competitions' files hold none of these, but their descriptions do.
RATE_HZ = 240.0
CELLS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
CHANNELS = (
    "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 "
    "F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
)
_IIB_MICROVOLTS_PER_COUNT = 0.03  # unpublished; this gives EEG of the usual size
_STATES = ("StimulusCode", "StimulusType", "PhaseInSequence", "Flashing")


def parse_competition(content: bytes, source: str) -> Recording:
    """IIb's `signal` is (samples, 64). III's `Signal` is (letters, samples, 64), with the pauses cut out."""
    matrices = read_matrices(content, ("signal", "Signal", *_STATES), source)
    channels = tuple(CHANNELS.split())
    signal = matrices.get("signal", matrices.get("Signal"))
    if signal is None or "StimulusCode" not in matrices:
        raise InputError(
            f"{source} lacks the variables Signal and StimulusCode. Of MATLAB files, only the speller recordings of "
            "BCI Competition II and III, and g.tec's with y, trig and fs, can be imported. Export others as EDF."
        )
    if signal.ndim not in (2, 3) or signal.shape[-1] != len(channels) or not signal.size:
        raise InputError(f"The signal in {source} has the shape {signal.shape}, not 64 channels. Use the original.")
    samples_uv = signal.reshape(-1, len(channels))
    if "signal" in matrices:
        samples_uv *= _IIB_MICROVOLTS_PER_COUNT
    states = {}
    for name in (name for name in _STATES if name in matrices):
        values = matrices[name].ravel()
        if len(values) != len(samples_uv) or not np.all((values >= 0) & (values < 2**16)):
            raise InputError(f"{name} in {source} is not one small number for each sample. Use the original.")
        states[name] = values.astype(np.int64)
    segment_length = signal.shape[-2]
    letter_of_sample = np.arange(len(samples_uv)) // segment_length if signal.ndim == 3 else None
    rows, columns = grid_lines(CELLS, 6)
    lit = dict(enumerate(columns + rows, 1))  # the other way round from today's BCI2000
    flashes = to_flashes(stimuli_from_states(states, letter_of_sample), lit, RATE_HZ, source)
    return Recording(channels, RATE_HZ, samples_uv, tuple(range(0, len(samples_uv), segment_length)), flashes)


def parse_gtec(content: bytes, source: str) -> Marked | None:
    """Read `y`, the signal in µV, `trig`, the markers, and `fs`, the rate. Return None for a file of another kind."""
    matrices = read_matrices(content, ("y", "trig", "fs"), source)
    if len(matrices) < 3:
        return None
    codes, signal, rate = matrices["trig"].ravel(), matrices["y"].squeeze(), matrices["fs"].ravel()
    signal = signal if signal.shape[:1] == codes.shape else signal.T
    is_table = signal.ndim in (1, 2) and 0 < len(signal) == len(codes) and 0 < signal.size <= MAX_CHANNELS * len(codes)
    if not (is_table and len(rate) == 1 and 1 <= rate[0] <= MAX_RATE_HZ):
        raise InputError(f"In {source}, y and trig must have a row for each sample, and fs the rate. Use the original.")
    signal = signal.reshape(len(codes), -1)
    return Recording(plain_names([""] * signal.shape[1], "Ch"), float(rate[0]), signal), markers_of(codes)


def read_matrices(content: bytes, names: Collection[str], source: str) -> dict[str, Floats]:
    """Return those of `names` that the file holds as numbers, each in MATLAB's shape."""
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source} is in MATLAB's HDF5 format. Save it again with: save('name.mat', '-v7').")
    matrices = {}
    try:
        order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
        room = MAX_VALUES
        for body in _variables(memoryview(content)[_HEADER_BYTES:], order, source):
            parts = _elements(body, order)
            (_, flags), (_, dimensions), (_, name_bytes) = next(parts), next(parts), next(parts)
            name = bytes(name_bytes).decode("latin-1")
            if name in names and struct.unpack_from(order + "I", flags)[0] & 0xFF in _NUMERIC_CLASSES:
                shape = np.frombuffer(dimensions, order + "u4")[:32].tolist()
                kind, numbers = next(parts)
                values = np.frombuffer(numbers, order + _NUMBER_TYPES[kind]).reshape(shape, order="F")
                room -= math.prod(shape)
                if room < 0:
                    raise _too_large(source)
                with np.errstate(invalid="ignore"):  # a signalling NaN is just a NaN here
                    matrices[name] = values.astype(np.float64, order="C")
    except (KeyError, StopIteration, ValueError, struct.error, zlib.error):
        raise InputError(f"The MATLAB file {source} is cut off or damaged. Copy it again.") from None
    return matrices


def _variables(content: memoryview, order: str, source: str) -> Iterator[memoryview]:
    room_bytes = MAX_UNPACKED_BYTES
    for kind, body in _elements(content, order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room_bytes + 1)
            room_bytes -= len(unpacked)
            if room_bytes < 0:
                raise _too_large(source)
            yield from (inner for kind, inner in _elements(memoryview(unpacked), order) if kind == _MATRIX)
        elif kind == _MATRIX:
            yield body


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the bytes of each element."""
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(order + "II", content, at)
        if kind >> 16:  # up to four bytes are packed into the tag itself
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind == 0 or start + size > min(end, len(content)):
            raise ValueError("no such element fits here")
        yield kind, content[start : start + size]
        at = end


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. Split it into runs."
    )
