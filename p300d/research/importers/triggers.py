"""This module reads trigger channels, which carry the codes of the stimuli and no EEG."""

import logging
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError
from p300d.recording.brainvision import Marked, Marker
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

_TRIGGER = re.compile(
    r"(eeg|misc|digital)?[ _-]*(trig(ger)?|trg|status|sti|stim(ulus|uli|ulation)?|mark(er)?|mrk|mkr|event|ttl)s?"
    r"([ _-]*(channel|chan|ch|code|id|value|in|device_stream))?[ _#-]*\d*",
    re.IGNORECASE,
)


def is_trigger(name: str) -> bool:
    return _TRIGGER.fullmatch(name.strip()) is not None


def markers_of(codes: Floats) -> list[Marker]:
    """Put a marker wherever the trigger channel `codes`, (samples,), changes to anything but its resting value."""
    codes = np.nan_to_num(codes)
    changes = np.flatnonzero(np.diff(codes, prepend=0))
    rest = float(np.median(codes))
    # Some ports rest at 255 or the like: every other change then leads back there.
    if np.mean(codes == 0) > 0.01 or np.sum(codes[changes] == rest) < 0.45 * len(changes):
        rest = 0
    return [Marker("", f"{codes[at]:g}", at) for at in changes.tolist() if codes[at] not in (0, rest)]


def richest_markers(channels: Iterable[Floats]) -> list[Marker]:
    """Return the markers of the trigger channel with the most codes, as the others are often its single bits."""
    found = []
    for channel in channels:
        codes = np.rint(channel)  # scaling leaves them a little off
        if np.count_nonzero(np.diff(np.nan_to_num(codes))) > len(codes) / 2:
            log.warning("A trigger channel changes all the time, so it holds no codes. It is left out.")
        else:
            found.append(markers_of(codes))
    return max(found, key=lambda markers: len({marker.description for marker in markers}), default=[])


def without_triggers(signal: Recording) -> Marked:
    """Return the EEG alone, and the markers of the channels that are named as triggers."""
    are_triggers = np.array([is_trigger(name) for name in signal.channels])
    if not are_triggers.any():
        return signal, []
    if are_triggers.all():
        raise InputError("The file has a trigger channel, but no EEG. Export it again with its electrodes.")
    log.info("Taken for triggers, not EEG: %s.", ", ".join(filter(is_trigger, signal.channels)))
    channels = tuple(name for name in signal.channels if not is_trigger(name))
    eeg = replace(signal, channels=channels, samples_uv=signal.samples_uv[:, ~are_triggers])
    return eeg, richest_markers(signal.samples_uv[:, are_triggers].T)
