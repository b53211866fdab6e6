"""Keeps recordings in the state folder, under a cap on their size."""

import errno
import re
import shutil
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from p300d.engine.effects import EndRecording, RecordCall, RecordFlash, RecordSamples
from p300d.recording.writer import RecordingWriter, journal_path, recording_files
from p300d.storage.disk import Disk
from p300d.storage.store import make_private

_WRITE_EVERY_S = {"calibration": 2.0, "use": 30.0}  # the most that a power cut costs, against wear on the card
_MOST_WAITING = 20_000  # chunks, should the disk hang
_LONGEST_S = 3600.0
_RESERVE_BYTES = 16 * 2**20  # left free for the person's text and models
_NAME = re.compile(r"sub-user_task-(calibration|use)_run-(\d+)_eeg\.vhdr")

Part = RecordSamples | RecordFlash | RecordCall | EndRecording


class Recorder:
    """The main loop calls `take`. The rest runs on the disk's thread."""

    def __init__(self, folder: Path, channels: Sequence[str], rate_hz: float, limit_mb: float, disk: Disk) -> None:
        self._folder, self._channels, self._rate_hz, self._disk = folder, channels, rate_hz, disk
        self._limit_bytes = limit_mb * 1e6
        self._waiting: deque[Part] = deque(maxlen=_MOST_WAITING)
        self._writer: RecordingWriter | None = None
        self._purpose, self._first_sample = "", 0

    def take(self, part: Part) -> None:
        self._waiting.append(part)
        if not isinstance(part, RecordFlash | RecordCall):
            within_s = _WRITE_EVERY_S[part.purpose] if isinstance(part, RecordSamples) else 0.0
            self._disk.put("the recording", self._write, within_s)

    def _write(self) -> None:
        parts = [self._waiting.popleft() for _ in range(len(self._waiting))]
        try:
            if shutil.disk_usage(make_private(self._folder)).free < _RESERVE_BYTES:
                raise OSError(errno.ENOSPC, "the disk is nearly full")
            for part in parts:
                self._add(part)
            if self._writer:
                self._writer.flush()
        except OSError:
            self._writer = None  # After a partial write, more would land out of step.
            raise
        self._prune()

    def _add(self, part: Part) -> None:
        writer = self._writer
        if isinstance(part, RecordCall):
            if writer and part.first_sample == self._first_sample:  # A journal without its beginning is no use.
                writer.add_call(part.line)
            return
        if isinstance(part, RecordFlash):
            onset_s = part.flash.onset_s - self._first_sample / self._rate_hz
            if writer and onset_s >= 0:
                writer.add_flash(replace(part.flash, onset_s=onset_s))
            return
        if writer and (isinstance(part, EndRecording) or not self._continues(writer, part)):
            writer.flush()
            self._writer = None
        if isinstance(part, RecordSamples):
            self._writer = self._writer or self._begin(part)
            self._writer.add_samples(part.samples_uv, new_segment=part.new_segment)

    def _continues(self, writer: RecordingWriter, part: RecordSamples) -> bool:
        if (part.purpose, part.first_sample) != (self._purpose, self._first_sample + writer.sample_count):
            return False
        size_bytes = 4 * writer.sample_count * len(self._channels)
        is_full = writer.sample_count > _LONGEST_S * self._rate_hz or size_bytes > self._limit_bytes / 10
        return part.purpose == "calibration" or not is_full

    def _begin(self, part: RecordSamples) -> RecordingWriter:
        self._purpose, self._first_sample = part.purpose, part.first_sample
        # Runs are numbered, as a Pi's date cannot be trusted. Any file counts, as a power cut may leave no header.
        runs = (int(found[1]) for path in self._folder.iterdir() if (found := re.search(r"_run-(\d+)_", path.name)))
        path = self._folder / f"sub-user_task-{part.purpose}_run-{max(runs, default=0) + 1:04}_eeg.vhdr"
        return RecordingWriter(path, self._channels, self._rate_hz)

    def _prune(self) -> None:
        """Everyday recordings go first, oldest first. The open one and the latest calibration always stay."""
        ours = [(found, path) for path in self._folder.iterdir() if (found := _NAME.fullmatch(path.name))]
        ours.sort(key=lambda pair: (pair[0][1] == "calibration", int(pair[0][2])))
        sizes = {path: sum(file.stat().st_size for file in _files_of(path) if file.exists()) for _, path in ours}
        excess_bytes = sum(sizes.values()) - self._limit_bytes
        for found, path in ours:
            stays = (self._writer and path == self._writer.path) or (found[1] == "calibration" and path == ours[-1][1])
            if excess_bytes > 0 and not stays:
                excess_bytes -= sizes[path]
                for file in _files_of(path):
                    file.unlink(missing_ok=True)


def _files_of(path: Path) -> tuple[Path, ...]:
    return (journal_path(path), *recording_files(path))
