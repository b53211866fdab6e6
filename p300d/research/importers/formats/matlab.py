"""This module reads numeric matrices from a MATLAB 5 file.

scipy.io.loadmat crashes the interpreter on some damaged files, and unpacks a compressed one without limit.
"""

import math
import struct
import zlib
from collections.abc import Collection, Iterator

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError

MAX_UNPACKED_BYTES = 2**30
MAX_VALUES = 2**27  # a gigabyte as float64; BCI Competition III's largest file has 50 million

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_NUMERIC_CLASSES = range(6, 16)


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
