"""This module writes a recording by appending only, so that a power cut costs no more than its tail."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError
from p300d.files import write_atomically
from p300d.recording.brainvision import FORMAT_VERSION
from p300d.recording.events import COLUMNS, events_path, sidecar_path
from p300d.recording.types import Flash, Recording


def recording_files(path: Path) -> tuple[Path, Path, Path, Path]:
    """Name the signal, marker, flash and header files of the recording whose .vhdr is `path`."""
    return path.with_suffix(".eeg"), path.with_suffix(".vmrk"), events_path(path), path


def journal_path(path: Path) -> Path:
    """Name a recording's journal. Only a recording of the daemon's own use has one."""
    return sidecar_path(path, "journal.jsonl")


class RecordingWriter:
    """The writer holds what it is given in memory until `flush`. It never overwrites a recording."""

    def __init__(self, path: Path, channels: Sequence[str], rate_hz: float) -> None:
        self.path = path
        self.sample_count = 0
        self.size_bytes = 0
        self._segment_count = 0
        self._signal = bytearray()
        self._markers = self._journal = ""
        self._rows = io.StringIO()
        self._table = csv.writer(self._rows, delimiter="\t", lineterminator="\n")
        for file in recording_files(path):
            if file.exists():
                raise InputError(f"{file} already exists. Choose another name or folder, or move it away.")
        signal, markers, events, _ = recording_files(path)
        common = f"\n\n[Common Infos]\nCodepage=UTF-8\nDataFile={signal.name}\n"
        names = (name.replace(",", "\\1") for name in channels)
        header = (
            f"Brain Vision Data Exchange Header File Version 1.0\n; p300d recording format {FORMAT_VERSION}{common}"
            f"MarkerFile={markers.name}\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
            f"NumberOfChannels={len(channels)}\nSamplingInterval={1e6 / rate_hz:.10g}\n\n"
            "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n"
            + "".join(f"Ch{number}={name},,1,µV\n" for number, name in enumerate(names, 1))
        )
        marker_header = f"Brain Vision Data Exchange Marker File, Version 1.0{common}\n[Marker Infos]\n"
        write_atomically(signal, b"")
        write_atomically(markers, marker_header.encode())
        write_atomically(events, ("\t".join(COLUMNS) + "\n").encode())
        write_atomically(path, header.encode())  # It goes last, so that no header is ever without its files.

    def add_samples(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        """`samples_uv` is (samples, channels)."""
        if len(samples_uv) and (new_segment or self.sample_count == 0):
            self._segment_count += 1
            self._markers += f"Mk{self._segment_count}=New Segment,,{self.sample_count + 1},1,0\n"
        self._signal += np.ascontiguousarray(samples_uv, "<f4").tobytes()
        self.sample_count += len(samples_uv)

    def add_flash(self, flash: Flash) -> None:
        self._table.writerow(
            (f"{flash.onset_s:.6f}", f"{flash.duration_s:g}", flash.selection, " ".join(flash.items), flash.target)
        )

    def add_call(self, line: str) -> None:
        """Add a line to the journal of calls to the decoder."""
        self._journal += line + "\n"

    def flush(self) -> None:
        signal, markers, events, _ = recording_files(self.path)
        # In this order no break in the signal is ever unmarked on disk, and no flash is ahead of the signal.
        pending = (
            (markers, self._markers.encode()),
            (signal, self._signal),
            (events, self._rows.getvalue().encode()),
            (journal_path(self.path), self._journal.encode()),
        )
        self._markers, self._signal, self._journal = "", bytearray(), ""
        self._rows.seek(0)
        self._rows.truncate()
        for path, content in pending:
            if content:
                path.touch(0o600)
                with path.open("ab") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                self.size_bytes += len(content)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.flush()


def write_recording(recording: Recording, path: Path) -> None:
    """Write a whole recording. `path` names its .vhdr, and should end in _eeg.vhdr."""
    with RecordingWriter(path, recording.channels, recording.rate_hz) as writer:
        for segment in recording.segments():
            writer.add_samples(segment, new_segment=True)
        for flash in recording.flashes:
            writer.add_flash(flash)
