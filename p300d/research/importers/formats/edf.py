"""This module reads what MNE misreads in EDF and BDF: records' onsets, annotations after a gap, and scaled triggers."""

import logging
import re

import numpy as np

from p300d.arrays import Floats
from p300d.files import decode_text
from p300d.recording.brainvision import Marker
from p300d.research.importers.rows import Timed
from p300d.research.importers.stimuli import is_trigger

log = logging.getLogger(__name__)

_NOTE = re.compile(rb"([+-]\d+\.?\d*)(?:\x15[\d.]*)?\x14([^\0]*)")
_LABEL, _RANGES, _SAMPLES = (0, 16), [(104, 8), (112, 8), (120, 8), (128, 8)], (216, 8)  # offset and width, a signal


class Records:
    """This class splits a file into its data records. It raises ValueError where the header is damaged."""

    def __init__(self, content: bytes) -> None:
        self._content, self._count = content, int(content[252:256].strip(b"\0 "))
        self._labels = self._fields(*_LABEL)
        sizes = np.array(self._fields(*_SAMPLES), int) * (3 if content[0] == 255 else 2)
        body = np.frombuffer(content, np.uint8, offset=256 * (1 + self._count))
        records = body[: len(body) // sizes.sum() * sizes.sum()].reshape(-1, sizes.sum())
        self._signals = np.split(records, np.cumsum(sizes)[:-1], axis=1)  # each is (records, bytes)

    def _fields(self, offset: int, width: int) -> list[str]:
        first = 256 + offset * self._count
        fields = (self._content[at : at + width] for at in range(first, first + width * self._count, width))
        return [field.decode("latin-1").strip("\0 ").replace(",", ".") for field in fields]

    def timing(self, sample_count: int, rate_hz: float) -> tuple[Floats, Timed]:
        """Return the time of each sample, (samples,), and the annotations."""
        onsets_s: list[float] = []
        notes = []
        annotating = (each for label, each in zip(self._labels, self._signals, strict=True) if "Annotations" in label)
        for record in zip(*annotating, strict=True):
            found = _NOTE.findall(b"\0".join(map(bytes, record)))
            onsets_s += [float(onset) for onset, texts in found[:1] if texts.startswith(b"\x14")]
            for onset, texts in found:  # The standard says UTF-8, but clinical systems write Latin-1.
                labels = (decode_text(text, ["latin_1"]) for text in texts.split(b"\x14") if text)
                notes += [(float(onset), Marker("", label, 0)) for label in labels]
        notes.sort(key=lambda note: note[0])  # any record may hold any note
        if len(onsets_s) != len(self._signals[0]) or np.any(np.diff(onsets_s) <= 0):
            if self._content[195:197] == b"+D":
                raise ValueError("it has gaps, but does not say in order when each record began")
            if len(set(onsets_s)) > 1:
                log.warning(
                    "The file's records are repeated or out of order, but are read in a row. Check the flashes."
                )
            return (onsets_s or [0.0])[0] + np.arange(sample_count) / rate_hz, notes
        return np.add.outer(onsets_s, np.arange(sample_count // len(onsets_s)) / rate_hz).ravel(), notes

    def triggers(self, sample_count: int) -> list[Floats]:
        """Return EDF's trigger channels, each (samples,) whatever its own rate."""
        ranges = np.array([self._fields(*place) for place in _RANGES]).T
        found = []
        for label, signal, limits in zip(self._labels, self._signals, ranges, strict=True):
            if is_trigger(label):
                low, high, stored_low, stored_high = limits.astype(float)
                codes = np.interp(signal.ravel().view("<i2"), (stored_low, stored_high), (low, high))
                found.append(codes[np.arange(sample_count) * len(codes) // sample_count])
        return found
