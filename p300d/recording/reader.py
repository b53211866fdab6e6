"""This module opens a recording, with its signal and its flashes together."""

import logging
from dataclasses import replace
from pathlib import Path

from p300d.errors import InputError
from p300d.recording.brainvision import read_brainvision
from p300d.recording.events import events_path, read_events
from p300d.recording.types import Recording
from p300d.recording.units import warn_of_wrong_unit

log = logging.getLogger(__name__)

# A power cut can leave the table a little ahead of the signal. Any more, and the signal file was cut off.
_MOST_LOST_TAIL_S = 30.0
_MOST_LOST_SHARE = 0.1


def read_recording(path: Path | str) -> Recording:
    """Read the recording whose .vhdr is `path`. Flashes in a lost tail are kept, though they have no epoch."""
    path = Path(path)
    signal, _ = read_brainvision(path)
    flashes = read_events(events_path(path))
    length_s = len(signal.samples_uv) / signal.rate_hz
    last_onset_s = flashes[-1].onset_s if flashes else 0.0
    if last_onset_s > length_s:
        cause = f"The signal of {path} is cut off at {length_s:.1f} s, but its flashes go on to {last_onset_s:.1f} s."
        if last_onset_s - length_s > min(_MOST_LOST_TAIL_S, _MOST_LOST_SHARE * last_onset_s):
            raise InputError(
                f"{cause} Copy the .eeg file again, or delete the later rows of {events_path(path).name}. "
                "Onsets must be in seconds."
            )
        log.warning("%s Using what is there.", cause)
    warn_of_wrong_unit(signal)
    return replace(signal, flashes=flashes)
