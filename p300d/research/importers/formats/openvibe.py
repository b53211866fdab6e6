"""This module reads OpenViBE's CSV, and interprets its stimulation codes in any format."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.errors import InputError
from p300d.recording.brainvision import Marked, Marker
from p300d.recording.types import Recording
from p300d.research.importers.rows import on_timeline, without_repeats
from p300d.research.importers.stimuli import ATTENDED, NOTE, OPENER, STIMULUS, plain_names, without_triggers
from p300d.research.importers.table import names_in, read_numbers

HEADER = re.compile(r'^[" ]*Time: *([1-9]\d{0,3}(?:\.\d+)?) *Hz[" ]*([,;\t])', re.IGNORECASE | re.MULTILINE)
_TRIAL, _FLASH, _TARGET, _OTHER = 32773, 32779, 33285, 33286
_NAMED = {"TrialStart": _TRIAL, "VisualStimulationStart": _FLASH, "Target": _TARGET, "NonTarget": _OTHER}
_LABELS = range(33024, 33280)  # Label_00 to Label_FF: which item
_SAME_FLASH = 0.4  # of the time between flashes


def parse_openvibe(text: str, source: str) -> Marked:
    """Read rows of time, epoch and channels, then the events' ids and dates, each list with colons between."""
    header = HEADER.search(text)
    assert header
    lines, first = text.split("\n"), text.count("\n", 0, header.start()) + 1
    names = names_in(lines[first - 1])
    folded = [name.casefold() for name in names]
    columns = [at for at, name in enumerate(folded) if not re.match("time:|epoch$|event (id|date|duration)$|$", name)]
    if not columns:
        raise InputError(f"{source} has times, but no channel. Write it again from a signal stream.")
    table = without_repeats(read_numbers(lines, first, source, [0, *columns]), source, stamped=True)
    events: list[tuple[float, Marker]] = []
    for number, line in enumerate(lines[first:-1], first + 1):
        row = dict(zip(folded, (cell.strip('" ') for cell in line.split(header[2])), strict=False))
        if row.get("event id"):
            try:
                dates_s = map(float, row.get("event date", "").replace(",", ".").split(":"))
                events += zip(dates_s, (Marker("", code, 0) for code in row["event id"].split(":")), strict=True)
            except ValueError:
                raise InputError(f"{source}, line {number}: each event needs its date. Use the original.") from None
    channels = plain_names((names[column] for column in columns), "Ch")
    signal, in_rows = without_triggers(Recording(channels, float(header[1]), table[:, 1:]))
    return on_timeline(signal, table[:, 0], source, in_rows, [events])


def interpret_codes(markers: Sequence[Marker], moments: Floats) -> list[Marker]:
    """OpenViBE sends several codes a flash: its start, its item, whether that is the target, and its stop.

    `moments` is (markers,), in order. The markers of any other program come back as they are.
    """
    codes = np.array([_code(marker.description) for marker in markers], int)
    are_verdicts = np.isin(codes, (_TARGET, _OTHER))
    flashes = np.unique(moments[codes == _FLASH] if _FLASH in codes else moments[are_verdicts])
    if len(flashes) < 2:
        return list(markers)

    def near(others: Floats) -> Bools:
        reach = _SAME_FLASH * np.median(np.diff(flashes))
        firsts, ends = np.searchsorted(others, [moments - reach, moments + reach])
        return np.asarray(firsts < ends)

    are_labels = np.isin(codes, _LABELS)
    choices = (are_labels & near(flashes), are_verdicts, codes == _FLASH)
    are_flashes = next(each for each in choices if each.sum() >= len(flashes) / 2 or each is choices[-1])
    are_attended = are_flashes & near(moments[codes == _TARGET])
    kinds = np.select([are_attended, are_flashes, codes == _TRIAL], [ATTENDED, STIMULUS, OPENER], NOTE).tolist()
    are_cues = are_labels & ~are_flashes  # which show the person the next target
    return [
        replace(marker, kind=kind, description=marker.description + " as a cue" * is_cue)
        for marker, kind, is_cue in zip(markers, kinds, are_cues.tolist(), strict=True)
    ]


def _code(description: str) -> int:
    """Read a stimulation code from its number, or from the name that OpenViBE writes into EDF. Anything else is 0."""
    if found := re.fullmatch(r"(?:S *)?(\d{5})|OVTK_StimulationId_(?:Label_([0-9A-F]{2})|(\w+))", description.strip()):
        return int(found[1]) if found[1] else _LABELS[int(found[2], 16)] if found[2] else _NAMED.get(found[3], 0)
    return 0
