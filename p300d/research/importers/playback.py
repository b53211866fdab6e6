"""This module writes the table that BrainFlow's playback board reads, for `board = "playback"` in a config."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from p300d.recording.types import Recording


@dataclass(frozen=True)
class MasterBoard:
    """A master board's table has the counter first, then the EEG, and the timestamp last but one."""

    name: str
    rate_hz: float
    inputs: int
    columns: int
    counter_step: int = 1


_MASTERS = (
    MasterBoard("cyton", 250, 8, 24),
    MasterBoard("synthetic", 250, 16, 32),
    MasterBoard("cyton_daisy", 125, 16, 32, counter_step=2),
    MasterBoard("ganglion", 200, 4, 15),
)
_BREAK_SAMPLES = 50  # left out between segments, so that the daemon sees lost packets there


def master_board(recording: Recording) -> MasterBoard | None:
    """Find a board with the recording's rate, as the playback board reports its master's rate whatever the file's."""
    return next((m for m in _MASTERS if m.rate_hz == recording.rate_hz and m.inputs >= len(recording.channels)), None)


def write_playback(recording: Recording, master: MasterBoard, path: Path) -> None:
    with path.open("w") as file:
        for number, (start, segment) in enumerate(zip(recording.segment_starts, recording.segments(), strict=True)):
            indices = start + number * _BREAK_SAMPLES + np.arange(len(segment))
            table = np.zeros((len(segment), master.columns))
            table[:, 0] = indices * master.counter_step % 256
            table[:, 1 : 1 + segment.shape[1]] = segment
            table[:, -2] = 1 + indices / master.rate_hz
            np.savetxt(file, table, "%.10g", "\t")
