"""Plays a recording's signal through BrainFlow's playback board, every sample exactly as it is."""

import tempfile
import time
from bisect import bisect_left
from collections.abc import Generator, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from p300d.amplifier.brainflow import load_brainflow, new_board
from p300d.arrays import Floats
from p300d.config.boards import BOARDS
from p300d.errors import InputError
from p300d.recording.types import Recording

# The playback board takes the table of some real board. Its rate does not matter: the stamps set the pace.
_MASTERS = ("cyton", "cyton_daisy", "freeeeg32", "ant_neuro_ee_211", "freeeeg128")
MOST_CHANNELS = BOARDS[_MASTERS[-1]].inputs
_PART_VALUES = 2**19  # played at a time, which bounds the scratch file and BrainFlow's buffer
_POLL_S = 0.01
_STALLED_S = 20.0


def play(recording: Recording, speed: float) -> Generator[tuple[Floats, bool], None, None]:
    """Yield chunks of (samples_uv, new_segment) at `speed` times real time. Close it to end the session early."""
    shim = load_brainflow()
    width = len(recording.channels)
    master = next((BOARDS[name].id for name in _MASTERS if BOARDS[name].inputs >= width), None)
    if master is None:
        raise InputError(
            f"BrainFlow plays at most {MOST_CHANNELS} channels, and {recording.name} needs {width}. "
            "Train a model on fewer, with --channels."
        )
    rows = shim.BoardShim.get_board_descr(master)
    eeg_rows, index_row = rows["eeg_channels"][:width], rows["package_num_channel"]
    period_s, part_length = 1 / (recording.rate_hz * speed), _PART_VALUES // rows["num_rows"]
    with tempfile.TemporaryDirectory(prefix="p300d-replay-") as folder:
        parameters = shim.BrainFlowInputParams()
        parameters.file, parameters.master_board = str(Path(folder, "signal.tsv")), master
        board = new_board(BOARDS["playback"].id, parameters)
        for first in range(0, len(recording.samples_uv), part_length):
            part_uv = recording.samples_uv[first : first + part_length]
            table = np.zeros((len(part_uv), rows["num_rows"]))
            table[:, eeg_rows] = part_uv
            table[:, index_row] = first + np.arange(len(part_uv))
            table[:, rows["timestamp_channel"]] = 1 + period_s * np.arange(len(part_uv))
            np.savetxt(parameters.file, table, "%.17g", "\t")
            try:
                board.prepare_session()
                board.start_stream(len(table) + 1)  # room for all of it, so that a slow reader loses nothing
                for start, played in _drain(board, index_row, range(first, first + len(table)), period_s):
                    yield from _cut(played[eeg_rows].T, start, recording.segment_starts)
            except shim.BrainFlowError as error:
                raise InputError(f"BrainFlow cannot play {recording.name}: {error}. Install it again.") from None
            finally:
                if board.is_prepared():
                    board.release_session()


def _drain(board: Any, index_row: int, indices: range, period_s: float) -> Iterator[tuple[int, Floats]]:
    """Yield the first index of each table that the board gives, and the table. The board does not say when it ends."""
    expected, waited_s = indices.start, 0.0
    while expected < indices.stop:
        time.sleep(_POLL_S)
        table = board.get_board_data()
        count = table.shape[1]
        waited_s = 0.0 if count else waited_s + _POLL_S
        if waited_s > _STALLED_S + period_s or not np.array_equal(table[index_row], expected + np.arange(count)):
            raise InputError(f"BrainFlow's playback board lost samples after {expected}. Is the scratch disk full?")
        if count:
            yield expected, table
        expected += count


def _cut(samples_uv: Floats, first: int, segment_starts: tuple[int, ...]) -> Iterator[tuple[Floats, bool]]:
    end = first + len(samples_uv)
    starts = set(segment_starts[bisect_left(segment_starts, first) : bisect_left(segment_starts, end)])
    for start, stop in pairwise(sorted({first, end} | starts)):
        yield samples_uv[start - first : stop - first], start in starts
