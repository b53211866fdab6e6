"""This module turns event markers into flashes, whether they come from a signal's file or from a BIDS table."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from p300d.arrays import Floats, Ints
from p300d.errors import InputError, did_you_mean
from p300d.files import read_text
from p300d.recording.brainvision import MAX_TEXT_BYTES, Marker
from p300d.recording.events import events_path
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.research.importers.formats.openvibe import interpret_codes
from p300d.research.importers.stimuli import (
    ATTENDED,
    OPENER,
    STIMULUS,
    Stimuli,
    grid_lines,
    plain_names,
    split_at_pauses,
    to_flashes,
)

log = logging.getLogger(__name__)

_FEWEST, _LEAST_SHARE = 3, 0.03  # of the commonest: a rarer marker is a note, unless the file calls it a stimulus
_MOST_NAMED = 20
_SAME_MOMENT_S, _LATEST_ECHO_S = 0.04, 0.1


@dataclass(frozen=True)
class MarkerOptions:
    """These options are what the user says of the markers, each by its label."""

    flashes: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    openers: tuple[str, ...] = ()  # of a selection
    pause_s: float | None = None
    split: int | None = None  # flashes in a selection


def with_flashes(signal: Recording, markers: Iterable[Marker], options: MarkerOptions, path: Path) -> Recording:
    """Give a signal the flashes that its markers name, or else those of a table beside the file."""
    markers = [marker for marker in markers if marker.kind.casefold() != "new segment"]
    if not _likely_flashes(markers) and events_path(path).is_file():
        if (listed := _bids_markers(events_path(path), signal.rate_hz)) is None:
            return read_recording(path) if path.suffix.casefold() == ".vhdr" else signal
        if len(signal.segment_starts) > 1:
            log.warning("The onsets in %s are taken to count no time for a gap. Check the flashes.", events_path(path))
        markers = [marker for marker in markers if marker.time_s is None] + listed
    markers = _once_each(markers, signal.rate_hz, path)
    markers = interpret_codes(markers, _moments(markers, signal.rate_hz))
    targets, openers = (_named(labels, markers) for labels in (options.targets, options.openers))
    wanted = _named(options.flashes, markers) or _likely_flashes(markers) - openers
    stimuli = [marker for marker in markers if _label(marker) in wanted | targets]
    own_openers = [marker for marker in markers if marker.kind == OPENER]
    if not openers and options.pause_s is None and len(own_openers) < len(stimuli) / 2:
        openers = set(map(_label, own_openers))
    if left_out := [marker for marker in markers if _label(marker) not in wanted | targets | openers]:
        log.warning("Markers left out: %s. To make flashes of some, use --flashes.", _counted(left_out))
    openings = _moments([marker for marker in markers if _label(marker) in openers], signal.rate_hz)
    selections = _selections(_moments(stimuli, signal.rate_hz), openings, options, signal.rate_hz)
    are_lost = np.array([marker.is_lost or marker.sample < -1 for marker in stimuli], bool)
    if are_lost.any():
        log.warning("%d flashes fall in a gap of the signal, or outside it, and are left out.", are_lost.sum())
    stimuli, selections = list(compress(stimuli, ~are_lost)), selections[~are_lost]
    if not stimuli:
        return signal
    if stimuli[-1].sample >= len(signal.samples_uv):
        raise InputError(
            f"The signal of {path} is cut off at {len(signal.samples_uv) / signal.rate_hz:.1f} s, but its markers "
            f"go on to {stimuli[-1].sample / signal.rate_hz:.1f} s. Copy the signal's file again."
        )
    log.info("Markers taken for flashes: %s.", _counted(stimuli))
    starts = np.array([max(0, marker.sample) for marker in stimuli])
    if together := int(np.sum(np.diff(starts) < _SAME_MOMENT_S * signal.rate_hz)):
        log.warning("%d flashes come together with another. If one marks the other, choose with --flashes.", together)
    labels = ["target" if len(targets) > 1 and _label(each) in targets else _label(each) for each in stimuli]
    code_of = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    attended = np.array([_label(each) in targets if targets else each.kind == ATTENDED for each in stimuli])
    found = Stimuli(starts, np.zeros_like(starts), np.array([*map(code_of.get, labels)]), attended, selections)
    lit = _lit(plain_names(code_of, "stimulus"), found)
    return replace(signal, flashes=to_flashes(found, lit, signal.rate_hz, str(path)))


def _moments(markers: Sequence[Marker], rate_hz: float) -> Floats:
    """Return each marker's time in samples, counting those that a gap lacks."""
    return np.array([each.sample if each.time_s is None else each.time_s * rate_hz for each in markers], float)


def _once_each(markers: Sequence[Marker], rate_hz: float, path: Path) -> list[Marker]:
    """Sort markers by time and drop duplicates. A second copy may lag, but by less than half of the usual interval."""
    kept, latest, moments = [], dict[str, float](), _moments(markers, rate_hz)
    usual = np.quantile(np.diff(np.sort(moments)), 0.75) if len(markers) > 1 else 0
    reach = np.clip(usual / 2, _SAME_MOMENT_S * rate_hz, _LATEST_ECHO_S * rate_hz)
    for moment, marker in sorted(zip(moments, markers, strict=True), key=lambda each: each[0]):
        if moment - latest.get(_label(marker), -np.inf) > reach:
            kept.append(marker)
            latest[_label(marker)] = moment
    if twice := len(markers) - len(kept):
        log.warning("%s has %d markers that were recorded twice. Each is taken once.", path, twice)
    return kept


def _selections(moments: Floats, openings: Floats, options: MarkerOptions, rate_hz: float) -> Ints:
    """Return the number of each flash's selection."""
    starts = np.rint(moments).astype(np.int64)
    if len(openings):
        selections = np.searchsorted(np.rint(openings), starts, "right")
    else:
        selections = split_at_pauses(starts, None if options.pause_s is None else options.pause_s * rate_hz)
    if options.split:
        places = np.arange(len(starts)) - np.searchsorted(selections, selections)
        return selections * len(starts) + places // options.split
    return selections


def _lit(names: Sequence[str], found: Stimuli) -> dict[int, tuple[str, ...]]:
    """Map each code to its items. Two attended codes, one from each half, are a row and a column of a matrix."""
    order, half = sorted(range(len(names)), key=names.__getitem__), len(names) // 2
    pairs = [
        set(found.codes[found.attended & (found.selections == each)]) for each in set(found.selections[found.attended])
    ]
    crossing = [pair for pair in pairs if len(pair) == 2 and len(pair.intersection(order[:half])) == 1]
    if half < 2 or len(crossing) <= len(pairs) / 2:
        return {code: (name,) for code, name in enumerate(names)}
    log.info("The first %d kinds of flash are taken for rows, and the others for columns.", half)
    cells = [f"r{row + 1}c{column + 1}" for row in range(half) for column in range(len(names) - half)]
    rows, columns = grid_lines(cells, len(names) - half)
    return dict(zip(order, rows + columns, strict=True))


def _label(marker: Marker) -> str:
    return _plain(marker.description)


def _plain(text: str) -> str:
    return re.sub(r"^(Stimulus/)?S *(?=\d+$)", "", text.strip())


def _likely_flashes(markers: Sequence[Marker]) -> set[str]:
    if stimuli := {_label(marker) for marker in markers if marker.kind.casefold() in (STIMULUS, ATTENDED)}:
        return stimuli
    counts = Counter(_label(marker) for marker in markers if marker.kind.casefold() in ("", "comment"))
    least = max(_FEWEST, _LEAST_SHARE * max(counts.values(), default=0))
    return {label for label, count in counts.items() if count >= least}


def _named(labels: Sequence[str], markers: Sequence[Marker]) -> set[str]:
    known = {" ".join(label.casefold().replace("_", " ").split()): label for label in map(_label, markers)}
    named = set()
    for label in labels:
        if (key := " ".join(_plain(label).casefold().replace("_", " ").split())) not in known:
            there = f"The file has: {_counted(markers)}." if markers else "The file has none."
            raise InputError(f'There is no marker "{label}".{did_you_mean(label, known.values())} {there}')
        named.add(known[key])
    return named


def _counted(markers: Iterable[Marker]) -> str:
    counts = Counter(map(_label, markers)).most_common()
    more = f", and {len(counts) - _MOST_NAMED} other kinds" if len(counts) > _MOST_NAMED else ""
    return ", ".join(f"{label[:40]!r} {count}×" for label, count in counts[:_MOST_NAMED]) + more


def _bids_markers(path: Path, rate_hz: float) -> list[Marker] | None:
    """Read markers from `onset` and `value`, or `trial_type`. Return None for any other table, such as our own."""
    rows = csv.DictReader(read_text(path, "table of events", MAX_TEXT_BYTES).split("\n"), delimiter="\t", restval="")
    try:
        names = rows.fieldnames or ()
        columns = [name for name in ("value", "trial_type") if name in names]
        if "items" in names or "onset" not in names or not columns:
            return None
        labelled = ((row["onset"], next((row[c] for c in columns if row[c] not in ("", "n/a")), "n/a")) for row in rows)
        return [Marker("", label, round(float(onset) * rate_hz)) for onset, label in labelled if onset != "n/a"]
    except (ValueError, OverflowError, csv.Error):
        raise InputError(f"{path}, line {rows.line_num}: its onset is no number of seconds. Fix that line.") from None
