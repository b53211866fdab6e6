"""This module warns of a signal whose amplitude is impossible for EEG."""

import logging
import math

import numpy as np

from p300d.recording.types import Recording

log = logging.getLogger(__name__)

MICROVOLTS_PER_UNIT = {"v": 1e6, "mv": 1e3, "nv": 1e-3}  # by its symbol, folded
_STEP_S = 0.02
_LEAST_UV, _USUAL_UV, _MOST_UV = 0.1, 7.0, 1500.0  # of the median change over that time
_MOST_STEPS = 20_000


def warn_of_wrong_unit(recording: Recording) -> None:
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
