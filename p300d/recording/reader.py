"""This module opens a recording, with its signal and its flashes together, and checks that they make sense."""

import logging
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from p300d.errors import InputError
from p300d.recording.brainvision import read_brainvision
from p300d.recording.events import events_path, read_events
from p300d.recording.types import Recording

log = logging.getLogger(__name__)


# A power cut can leave the table a little ahead of the signal. Any more, and the signal file was cut off.
_MOST_LOST_TAIL_S = 30.0
_MOST_LOST_SHARE = 0.1


_STEP_S = 0.02
_LEAST_UV, _USUAL_UV, _MOST_UV = 0.1, 7.0, 1500.0  # of the median change over that time
_MOST_STEPS = 20_000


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


def warn_of_wrong_unit(recording: Recording) -> None:
    """Warn of a signal whose amplitude is impossible for EEG."""
    step = math.ceil(_STEP_S * recording.rate_hz)
    with np.errstate(all="ignore"):
        changes_uv = np.abs(np.diff(recording.samples_uv[::step], axis=0))
    changes_uv = np.nan_to_num(changes_uv[:: 1 + len(changes_uv) // _MOST_STEPS], posinf=0)
    sizes_uv = np.median(changes_uv, axis=0) if len(changes_uv) else np.zeros(1)
    if not sizes_uv.any() or _LEAST_UV <= (size_uv := float(np.median(sizes_uv[sizes_uv > 0]))) <= _MOST_UV:
        return
    thousands = round(math.log(size_uv / _USUAL_UV, 1000))
    cause = {
        2: "microvolts (µV) that the file calls volts (V)",
        1: "microvolts (µV) that the file calls millivolts (mV), or nanovolts, or raw counts",
        -1: "millivolts (mV) that the file calls microvolts (µV)",
        -2: "volts (V) that the file calls microvolts (µV)",
    }.get(thousands, "in another unit than microvolts (µV)")
    log.warning(
        "Warning: the signal of %s changes by %.2g µV in 20 ms, which is impossible for EEG. "
        "Its unit is probably wrong: the numbers look like %s. "
        "Correct the unit in the file, or import it with --scale %g.",
        recording.name,
        size_uv,
        cause,
        1000.0**-thousands,
    )
