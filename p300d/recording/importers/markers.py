"""BrainVision recordings whose flashes are stimulus markers."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from p300d.errors import InputError
from p300d.recording.brainvision import read_brainvision
from p300d.recording.events import events_path
from p300d.recording.importers.stimuli import Stimuli, plain_names, split_at_pauses, to_flashes
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording


def read_marked(path: Path, pause_s: float | None = None) -> Recording:
    """The marker "S  6" is a flash of the item 6. A pause longer than `pause_s` ends a selection."""
    signal, markers = read_brainvision(path)
    stimuli = sorted((m for m in markers if m.kind.casefold() == "stimulus"), key=lambda marker: marker.sample)
    if not stimuli:
        return read_recording(path) if events_path(path).exists() else signal
    if stimuli[-1].sample >= len(signal.samples_uv):
        raise InputError(
            f"The signal of {path} is cut off at {len(signal.samples_uv) / signal.rate_hz:.1f} s, but its markers "
            f"go on to {stimuli[-1].sample / signal.rate_hz:.1f} s. Copy the .eeg file again."
        )
    labels = [re.sub(r"^S *(?=\d+$)", "", marker.description.strip()) for marker in stimuli]
    code_of = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    lit = {code: (name,) for code, name in enumerate(plain_names(code_of, "stimulus"))}
    starts = np.array([max(0, marker.sample) for marker in stimuli])
    selections = split_at_pauses(starts, None if pause_s is None else pause_s * signal.rate_hz)
    codes = np.array([code_of[label] for label in labels])
    found = Stimuli(starts, np.zeros_like(starts), codes, np.zeros(len(starts), bool), selections)
    return replace(signal, flashes=to_flashes(found, lit, signal.rate_hz, str(path)))
