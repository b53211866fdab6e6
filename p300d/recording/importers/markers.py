"""Recordings whose flashes are markers: BrainVision's, a BIDS table's, or any other format's."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError, did_you_mean
from p300d.files import read_text
from p300d.recording.brainvision import MAX_TEXT_BYTES, Marker, read_brainvision
from p300d.recording.events import events_path
from p300d.recording.importers.stimuli import Stimuli, plain_names, split_at_pauses, to_flashes
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

_FEWEST, _LEAST_SHARE = 3, 0.03  # of the commonest: a rarer marker is a note, unless the file calls it a stimulus
_MOST_NAMED = 20


@dataclass(frozen=True)
class Meanings:
    """What the person says of the markers, each by its label."""

    flashes: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    openers: tuple[str, ...] = ()  # of a selection
    pause_s: float | None = None
    split: int | None = None  # flashes in a selection


def read_marked(path: Path, pause_s: float | None = None, meanings: Meanings | None = None) -> Recording:
    """The marker "S  6" is a flash of the item 6. A pause longer than `pause_s` ends a selection."""
    return with_flashes(*read_brainvision(path), meanings or Meanings(pause_s=pause_s), path)


def with_flashes(signal: Recording, markers: Iterable[Marker], meanings: Meanings, path: Path) -> Recording:
    """Where the markers name no flashes, a table beside the file may."""
    markers = [marker for marker in markers if marker.kind.casefold() != "new segment"]
    if not _likely_flashes(markers) and events_path(path).is_file():
        if (listed := _bids_markers(events_path(path), signal.rate_hz)) is None:
            return read_recording(path) if path.suffix.casefold() == ".vhdr" else signal
        markers += listed
    markers.sort(key=lambda marker: marker.sample)
    targets, openers = (_named(labels, markers) for labels in (meanings.targets, meanings.openers))
    wanted = _named(meanings.flashes, markers) or _likely_flashes(markers) - openers
    stimuli = [marker for marker in markers if _label(marker) in wanted | targets]
    if left_out := [marker for marker in markers if _label(marker) not in wanted | targets | openers]:
        log.warning("Markers left out: %s. To make flashes of some, use --flashes.", _counted(left_out))
    if not stimuli:
        return signal
    if stimuli[-1].sample >= len(signal.samples_uv):
        raise InputError(
            f"The signal of {path} is cut off at {len(signal.samples_uv) / signal.rate_hz:.1f} s, but its markers "
            f"go on to {stimuli[-1].sample / signal.rate_hz:.1f} s. Copy the signal's file again."
        )
    log.info("Markers taken for flashes: %s.", _counted(stimuli))
    labels = ["target" if len(targets) > 1 and _label(each) in targets else _label(each) for each in stimuli]
    code_of = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    lit = {code: (name,) for code, name in enumerate(plain_names(code_of, "stimulus"))}
    starts = np.array([max(0, marker.sample) for marker in stimuli])
    if openers:
        selections = np.searchsorted([each.sample for each in markers if _label(each) in openers], starts, "right")
    else:
        selections = split_at_pauses(starts, None if meanings.pause_s is None else meanings.pause_s * signal.rate_hz)
    if meanings.split:
        selections = (
            selections * len(starts)
            + (np.arange(len(starts)) - np.searchsorted(selections, selections)) // meanings.split
        )
    attended, codes = np.array([_label(each) in targets for each in stimuli]), np.array([*map(code_of.get, labels)])
    found = Stimuli(starts, np.zeros_like(starts), codes, attended, selections)
    return replace(signal, flashes=to_flashes(found, lit, signal.rate_hz, str(path)))


def markers_of(codes: Floats) -> list[Marker]:
    """`codes` is a trigger channel, (samples,). A marker stands wherever it changes to anything but 0."""
    codes = np.nan_to_num(codes)
    return [
        Marker("", f"{codes[at]:g}", at)
        for at in np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0)).tolist()
    ]


def _label(marker: Marker) -> str:
    return _plain(marker.description)


def _plain(text: str) -> str:
    return re.sub(r"^(Stimulus/)?S *(?=\d+$)", "", text.strip())


def _likely_flashes(markers: Sequence[Marker]) -> set[str]:
    if stimuli := {_label(marker) for marker in markers if marker.kind.casefold() == "stimulus"}:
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
    """From `onset` and `value`, or `trial_type`. None for any other table, such as one of our own."""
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
