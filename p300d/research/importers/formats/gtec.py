"""This module reads g.tec's MATLAB files: `y` is the signal in µV, `trig` the markers, and `fs` the rate."""

from p300d.errors import InputError
from p300d.recording.brainvision import MAX_CHANNELS, MAX_RATE_HZ, Marked
from p300d.recording.types import Recording
from p300d.research.importers.formats.matlab import read_matrices
from p300d.research.importers.stimuli import markers_of, plain_names


def parse_gtec(content: bytes, source: str) -> Marked | None:
    """Return the signal and its markers, or None for a MATLAB file of another kind."""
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
