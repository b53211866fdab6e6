"""This module reads the MATLAB files of BCI Competition II (set IIb) and III (set II), from the P300 speller."""

import numpy as np

from p300d.errors import InputError
from p300d.recording.types import Recording
from p300d.research.importers.formats.matlab import read_matrices
from p300d.research.importers.stimuli import grid_lines, stimuli_from_states, to_flashes

# The files hold none of these; the competitions' descriptions do.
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
