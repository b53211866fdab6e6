"""This module reads BCI2000 .dat files, from its P3Speller or its StimulusPresentation."""

import logging
import math
import re
from collections.abc import Mapping
from urllib.parse import unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from p300d.arrays import Floats, Ints
from p300d.errors import InputError
from p300d.files import decode_text
from p300d.recording.brainvision import MAX_CHANNELS, MAX_RATE_HZ
from p300d.recording.types import Flash, Recording
from p300d.research.importers.stimuli import MAX_ITEMS, grid_lines, plain_names, stimuli_from_states, to_flashes

log = logging.getLogger(__name__)

MAX_HEADER_BYTES = 16 * 2**20

_FIRST_LINE = re.compile(
    rb"(?:BCI2000V= *\S+ +)?HeaderLen= *(\d{1,9}) +SourceCh= *(\d{1,9}) +State[vV]ectorLen(?:gth)?= *(\d{1,5})"
    rb"(?: +DataFormat= *(\w{1,20}))?"
)
_SAMPLE_TYPES = {b"int16": "<i2", b"int32": "<i4", b"float32": "<f4"}
_CLOSING = {"{": "}", "[": "]"}


_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "PhaseInSequence", "Flashing")
_MICROVOLTS = {"muV": 1.0, "uV": 1.0, "µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}


class Header:
    """A header defines states and parameters. `record` lays out a sample: "signal" (channels,), "states" (bytes,)."""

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
        self.states: dict[str, tuple[int, int]] = {}  # the first bit of each, and how many it has
        self._parameters: dict[str, list[str]] = {}
        for line in content[first.end() : self.size_bytes].splitlines():
            words = [word.decode("latin-1") for word in line.split(b" // ")[0].split()]
            if len(words) >= 3 and words[2].endswith("="):
                self._parameters[words[2][:-1]] = words[3:]
            elif len(words) == 5 and all(re.fullmatch(r"[0-9]{1,10}", word) for word in words[1:]):
                first_bit, bit_count = 8 * int(words[3]) + int(words[4]), int(words[1])
                if first_bit + bit_count > 8 * state_bytes:
                    raise self.damaged(f"the state {words[0][:40]!r} lies outside the state vector")
                self.states[words[0]] = first_bit, bit_count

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


def parse_bci2000(content: bytes, source: str) -> Recording:
    header = Header(content, source)
    count, spare_bytes = divmod(len(content) - header.size_bytes, header.record.itemsize)
    if count == 0:
        raise header.damaged("it holds no samples")
    if spare_bytes:
        log.warning("%s is cut off in the middle of a sample. Using what comes before.", source)
    records = np.frombuffer(content, header.record, count, header.size_bytes)
    rate_hz = header.number("SamplingRate", header.value("SamplingRate"), 1, MAX_RATE_HZ, {"Hz": 1, "kHz": 1e3})
    with np.errstate(invalid="ignore"):  # a signalling NaN is just a NaN here
        samples_uv = records["signal"].astype(np.float64)
        samples_uv -= _for_each_channel(header, "SourceChOffset")
        samples_uv *= _for_each_channel(header, "SourceChGain")
    names = header.values("ChannelNames") if header.has("ChannelNames") else []
    channels = plain_names([*names, *[""] * header.channel_count][: header.channel_count], "Ch")
    return Recording(channels, rate_hz, samples_uv, flashes=_flashes(header, records["states"], rate_hz))


def _for_each_channel(header: Header, name: str) -> Floats:
    texts = header.values(name)[: header.channel_count]
    if len(texts) < header.channel_count:
        raise header.damaged(f"{name} covers {len(texts)} of its {header.channel_count} channels")
    return np.array([header.number(name, text, -1e10, 1e10, _MICROVOLTS) for text in texts])


def _flashes(header: Header, state_vectors: NDArray[np.uint8], rate_hz: float) -> tuple[Flash, ...]:
    states = {name: _unpack(header, name, state_vectors) for name in _STATES if name in header.states}
    if "StimulusCode" not in states:
        return ()
    stimuli = stimuli_from_states(states)
    if header.has("TargetDefinitions"):
        lit = _speller_lines(header)
    else:  # one stimulus a flash, known only by its code
        lit = {code: (str(code),) for code in set(stimuli.codes.tolist())}
    return to_flashes(stimuli, lit, rate_hz, header.source)


def _unpack(header: Header, name: str, state_vectors: NDArray[np.uint8]) -> Ints:
    """`state_vectors` is (samples, bytes). A state starts at any bit, lowest bit first."""
    first_bit, bit_count = header.states[name]
    if bit_count > 32:
        raise header.damaged(f"it claims a state of {bit_count} bits")
    first_byte, shift = divmod(first_bit, 8)
    value = np.zeros(len(state_vectors), np.int64)
    for byte in range((shift + bit_count + 7) // 8):
        value |= state_vectors[:, first_byte + byte].astype(np.int64) << 8 * byte
    return (value >> shift) & ((1 << bit_count) - 1)


def _speller_lines(header: Header) -> dict[int, tuple[str, ...]]:
    """Map each stimulus code to its cells. The P3Speller numbers its rows first, then its columns."""
    shape = []
    for name in ("NumMatrixRows", "NumMatrixColumns"):
        sizes = header.values(name)
        if len(sizes) > 1:
            raise InputError(
                f"{header.source} was recorded with several speller menus, and does not say which was shown when. "
                "Record with a single matrix."
            )
        shape.append(int(header.number(name, "".join(sizes), 1, MAX_ITEMS)))
    row_count, column_count = shape
    if row_count * column_count > MAX_ITEMS:
        raise InputError(f"The matrix of {header.source} has more than the limit of {MAX_ITEMS} cells. Use a smaller.")
    definitions = header.matrix("TargetDefinitions")
    if len(definitions) != row_count * column_count:
        raise header.damaged(f"it defines {len(definitions)} targets for a matrix of {row_count} by {column_count}")
    # A cell that shows an icon or a space has no Display text; its Enter text names it instead.
    cells = plain_names((cell[0].strip() or "".join(cell[1:2]).replace(" ", "_") for cell in definitions), "cell")
    rows, columns = grid_lines(cells, column_count)
    return dict(enumerate(rows + columns, 1))
