"""This module reads other programs' stimulus codes, from states or trigger channels, and makes flashes of them."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.errors import InputError
from p300d.files import GARBLED
from p300d.recording.brainvision import Marked, Marker
from p300d.recording.types import IDLE, UNKNOWN, Flash, Recording

log = logging.getLogger(__name__)


MAX_FLASHES = 200_000
MAX_ITEMS = 256
MAX_NAME_LENGTH = 32
# The kinds of marker, where a format tells them apart. An opener starts a selection.
STIMULUS, ATTENDED, OPENER, NOTE = "stimulus", "attended stimulus", "opener", "note"
_FLASHING_PHASE = 2  # of BCI2000's PhaseInSequence, between the pauses 1 and 3
_PAUSE_IN_INTERVALS = 5


_TRIGGER = re.compile(
    r"(eeg|misc|digital)?[ _-]*(trig(ger)?|trg|status|sti|stim(ulus|uli|ulation)?|mark(er)?|mrk|mkr|event|ttl)s?"
    r"([ _-]*(channel|chan|ch|code|id|value|in|device_stream))?[ _#-]*\d*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Stimuli:
    """Each array has an entry for each flash. `starts` and `lengths` count samples; `attended` is the file's label."""

    starts: Ints
    lengths: Ints
    codes: Ints
    attended: Bools
    selections: Ints


def stimuli_from_states(states: Mapping[str, Ints], selection_of_sample: Ints | None = None) -> Stimuli:
    """Find the flashes in BCI2000's `states`, each (samples,). Only StimulusCode is needed."""
    code = states["StimulusCode"]
    if "Flashing" in states:
        code = np.where(states["Flashing"] > 0, code, 0)
    changes = np.diff(code, prepend=0) != 0
    if "StimulusBegin" in states:  # tells apart two flashes of one code with no dark between them
        changes |= np.diff(states["StimulusBegin"], prepend=0) > 0
    if selection_of_sample is not None:
        changes |= np.diff(selection_of_sample, prepend=0) != 0
    elif "PhaseInSequence" in states:
        selection_of_sample = np.cumsum(np.diff(states["PhaseInSequence"] == _FLASHING_PHASE, prepend=0) > 0)
    edges = np.flatnonzero(changes)
    lit = code[edges] != 0
    starts, lengths = edges[lit], np.diff(edges, append=len(code))[lit]
    attended = states["StimulusType"][starts] > 0 if "StimulusType" in states else np.zeros(len(starts), bool)
    selections = split_at_pauses(starts) if selection_of_sample is None else selection_of_sample[starts]
    return Stimuli(starts, lengths, code[starts], attended, selections)


def split_at_pauses(starts: Ints, pause_samples: float | None = None) -> Ints:
    """Number each flash's selection, where nothing but a pause in the flashing marks the next one."""
    if len(starts) < 2:
        return np.zeros(len(starts), np.int64)
    if pause_samples is None:
        intervals = np.diff(np.unique(starts)).astype(float)
        pause_samples = _PAUSE_IN_INTERVALS * (float(np.median(intervals)) if len(intervals) else 1)
    return np.cumsum(np.diff(starts, prepend=starts[0]) > pause_samples)


def grid_lines(cells: Sequence[str], columns: int) -> tuple[list[tuple[str, ...]], list[tuple[str, ...]]]:
    """Return the rows and the columns of a matrix whose cells are listed row by row."""
    rows = [tuple(cells[first : first + columns]) for first in range(0, len(cells), columns)]
    return rows, [tuple(cells[column::columns]) for column in range(columns)]


def to_flashes(stimuli: Stimuli, lit: Mapping[int, tuple[str, ...]], rate_hz: float, source: str) -> tuple[Flash, ...]:
    """`lit` gives the items of each code. A selection's target is the one item that its attended flashes share."""
    if len(stimuli.starts) > MAX_FLASHES:
        raise InputError(f"{source} has more than the limit of {MAX_FLASHES} flashes. Split it into runs.")
    if len(lit) > MAX_ITEMS:
        raise InputError(f"{source} has more than the limit of {MAX_ITEMS} kinds of stimulus. Is it a P300 recording?")
    if strange := set(stimuli.codes.tolist()) - set(lit):
        raise InputError(
            f"{source} has the stimulus code {min(strange)}, but its matrix has only {len(lit)} rows and columns. "
            "Only spellers that flash whole rows and columns can be imported."
        )
    selections = np.unique(stimuli.selections, return_inverse=True)[1]
    shared: dict[int, set[str]] = {}
    for selection, code in zip(selections[stimuli.attended], stimuli.codes[stimuli.attended], strict=True):
        shared.setdefault(selection, set(lit[code])).intersection_update(lit[code])
    targets = {selection: items.pop() for selection, items in shared.items() if len(items) == 1}
    if unclear := len(shared) - len(targets):
        log.warning("In %d selections of %s the labels point to no single item. Their target is n/a.", unclear, source)
    return tuple(
        Flash(int(start) / rate_hz, int(length) / rate_hz, int(selection), lit[code], targets.get(selection, UNKNOWN))
        for start, length, code, selection in zip(
            stimuli.starts, stimuli.lengths, stimuli.codes, selections, strict=True
        )
    )


def plain_names(labels: Iterable[str], fallback: str) -> tuple[str, ...]:
    """Make distinct one-word names, fit for a header or a table. An empty label becomes `fallback` and its place."""
    names: list[str] = []
    taken = {IDLE, UNKNOWN, "#n/a"}
    for place, label in enumerate(labels, 1):
        printable = "".join(c if c.isprintable() else " " for c in label[:MAX_NAME_LENGTH])
        name = "_".join(unicodedata.normalize("NFC", printable).split()) or f"{fallback}{place}"
        if GARBLED.search(name):  # the reader of the table would refuse it
            log.warning('The name "%s" looks garbled, so it becomes "%s%d".', name, fallback, place)
            name = f"{fallback}{place}"
        while name.casefold() in taken:
            name += f"_{place}"
        taken.add(name.casefold())
        names.append(name)
    return tuple(names)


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
