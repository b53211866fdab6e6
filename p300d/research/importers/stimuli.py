"""This module turns the stimulus codes that other programs store into flashes, selections and targets."""

import logging
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Bools, Ints
from p300d.errors import InputError
from p300d.files import GARBLED
from p300d.recording.types import IDLE, UNKNOWN, Flash

log = logging.getLogger(__name__)

MAX_FLASHES = 200_000
MAX_ITEMS = 256
MAX_NAME_LENGTH = 32
# The kinds of marker, where a format tells them apart. An opener starts a selection.
STIMULUS, ATTENDED, OPENER, NOTE = "stimulus", "attended stimulus", "opener", "note"
_FLASHING_PHASE = 2  # of BCI2000's PhaseInSequence, between the pauses 1 and 3
_PAUSE_IN_INTERVALS = 5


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
