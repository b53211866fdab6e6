"""This module reads the header of a BCI2000 .dat file: its sample layout, state definitions and parameters."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import unquote_to_bytes

import numpy as np

from p300d.errors import InputError
from p300d.files import decode_text
from p300d.recording.brainvision import MAX_CHANNELS

MAX_HEADER_BYTES = 16 * 2**20

_FIRST_LINE = re.compile(
    rb"(?:BCI2000V= *\S+ +)?HeaderLen= *(\d{1,9}) +SourceCh= *(\d{1,9}) +State[vV]ectorLen(?:gth)?= *(\d{1,5})"
    rb"(?: +DataFormat= *(\w{1,20}))?"
)
_SAMPLE_TYPES = {b"int16": "<i2", b"int32": "<i4", b"float32": "<f4"}
_CLOSING = {"{": "}", "[": "]"}


@dataclass(frozen=True)
class State:
    first_bit: int
    bit_count: int


class Header:
    """`record` is the layout of one sample: "signal" (channels,), then "states" (bytes,)."""

    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        first = _FIRST_LINE.match(content)
        if not first:
            raise self.damaged("its first line lacks HeaderLen, SourceCh or StatevectorLen")
        self.size_bytes, self.channel_count, state_bytes = map(int, first.groups()[:3])
        if not first.end() <= self.size_bytes <= min(len(content), MAX_HEADER_BYTES):
            raise self.damaged(f"it claims a header of {self.size_bytes} bytes")
        if not 1 <= self.channel_count <= MAX_CHANNELS:
            raise self.damaged(f"it claims {self.channel_count} channels, and the limit is {MAX_CHANNELS}")
        sample_type = _SAMPLE_TYPES.get(first[4] or b"int16")
        if sample_type is None:
            raise self.damaged(f"DataFormat is {first[4].decode()}, not int16, int32 or float32")
        self.record = np.dtype([("signal", sample_type, (self.channel_count,)), ("states", "u1", (state_bytes,))])
        self.states: dict[str, State] = {}
        self._parameters: dict[str, list[str]] = {}
        for line in content[first.end() : self.size_bytes].splitlines():
            words = [word.decode("latin-1") for word in line.split(b" // ")[0].split()]
            if len(words) >= 3 and words[2].endswith("="):
                self._parameters[words[2][:-1]] = words[3:]
            elif len(words) == 5 and all(re.fullmatch(r"[0-9]{1,10}", word) for word in words[1:]):
                state = State(8 * int(words[3]) + int(words[4]), int(words[1]))
                if state.first_bit + state.bit_count > 8 * state_bytes:
                    raise self.damaged(f"the state {words[0][:40]!r} lies outside the state vector")
                self.states[words[0]] = state

    def has(self, name: str) -> bool:
        return bool(self._parameters.get(name))

    def value(self, name: str) -> str:
        return _unescape(self._words(name)[0])

    def values(self, name: str) -> list[str]:
        """Return the entries of a list parameter."""
        count, words = self._dimension(name, self._words(name))
        return self._entries(name, words, count)

    def matrix(self, name: str) -> list[list[str]]:
        rows, words = self._dimension(name, self._words(name))
        columns, words = self._dimension(name, words)
        entries = self._entries(name, words, rows * columns)
        return [entries[first : first + columns] for first in range(0, len(entries), max(1, columns))]

    def number(self, name: str, text: str, low: float, high: float, units: Mapping[str, float] | None = None) -> float:
        """`text` is a value of the parameter `name`, and may end in one of `units`."""
        units = units or {}
        unit = max((unit for unit in units if text.endswith(unit)), key=len, default="")
        try:
            value = float(text.removesuffix(unit)) * units.get(unit, 1.0)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise self.damaged(f"{name} is {text[:40]!r}, where a number from {low:g} to {high:g} belongs")
        return value

    def damaged(self, cause: str) -> InputError:
        return InputError(f"The BCI2000 file {self.source} is cut off or damaged: {cause}. Copy it again.")

    def _words(self, name: str) -> list[str]:
        if not self.has(name):
            raise self.damaged(f"it has no {name}")
        return self._parameters[name]

    def _dimension(self, name: str, words: list[str]) -> tuple[int, list[str]]:
        """Return a length, given as a number or as that many labels between brackets, and the words after it."""
        first = words[0] if words else ""
        if first in _CLOSING and _CLOSING[first] in words:
            end = words.index(_CLOSING[first])
            return end - 1, words[end + 1 :]
        return int(self.number(f"the length of {name}", first, 0, 1e6)), words[1:]

    def _entries(self, name: str, words: list[str], count: int) -> list[str]:
        if len(words) < count:
            raise self.damaged(f"{name} has {len(words)} of its {count} entries")
        return [_unescape(word) for word in words[:count]]


def _unescape(word: str) -> str:
    """Undo the header's escapes. A lone % is the empty text. Newer files escape UTF-8, and older ones Latin-1."""
    escaped = b"" if word in ("%", "%0", "%00") else word.replace("%%", "%25").encode("latin-1")
    return decode_text(unquote_to_bytes(escaped), ["latin_1"])
