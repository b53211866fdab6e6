"""Signal as text: from the OpenBCI GUI or BrainFlow's write_file, which hold no flashes, or from muse-lsl."""

import logging
import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError, did_you_mean
from p300d.recording.brainvision import MAX_CHANNELS, MAX_RATE_HZ, Marker
from p300d.recording.importers.markers import markers_of
from p300d.recording.importers.rows import jumps, segment_starts, without_repeats
from p300d.recording.importers.stimuli import plain_names
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

_RATE_TOLERANCE = 0.15  # between a board's rate and the one that its timestamps show
_MUSE_RATE_HZ = 256.0
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2}):([0-9]{2}\.[0-9]+)")
_MILLISECONDS_FROM = 1e11
_EMPTY_CELL = re.compile(r"(?<=[,;\t])(?=[,;\t]|$)")


@dataclass(frozen=True)
class _Layout:
    columns: tuple[int, ...]  # of the EEG
    rate_hz: float
    counter: int | None
    unit_uv: float = 1.0


def parse_openbci(text: str, source: str) -> Recording:
    """Comments that begin with %, perhaps a row of column names, then: counter, each channel in µV, other columns."""
    lines = text.split("\n")
    first = next((at for at, line in enumerate(lines) if line.strip() and line.lstrip('"')[:1] != "%"), len(lines))
    comments = "\n".join(lines[:first])
    count = re.search(r"Number of channels *= *([0-9]{1,6})\b", comments, re.IGNORECASE)
    rate = re.search(r"Sample Rate *= *([0-9]{1,6}(?:\.[0-9]{1,6})?)", comments, re.IGNORECASE)
    names = re.split(r'"? *[,;\t] *"?', lines[first].casefold()) if first < len(lines) else []
    # Version 5 of the GUI writes a row of zeros where the column names belong.
    if first < len(lines) and re.fullmatch(r'"?Sample.*|[0.,;\s]+', lines[first], re.IGNORECASE):
        first += 1
    cells = re.split("[,;\t]", lines[first]) if first < len(lines) else []
    # Versions before 3 name no count. Three columns of their accelerometer follow the channels.
    channels = int(count[1]) if count else next((known for known in (16, 8, 4) if known + 3 < len(cells)), 0)
    if not rate or not 1 <= channels <= MAX_CHANNELS or not 1 <= float(rate[1]) <= MAX_RATE_HZ:
        raise InputError(
            f"{source} does not say how many channels it has and at what rate. Add or fix these lines below its "
            'first: "%Number of channels = 8" and "%Sample Rate = 250 Hz".'
        )
    has_clock = bool(cells) and _CLOCK.search(cells[-1]) is not None
    stamp = names.index("timestamp") if "timestamp" in names else -1 if has_clock else None
    layout = _Layout(tuple(range(1, 1 + channels)), float(rate[1]), counter=0)
    return _recording(
        _numbers(lines, first, source, 1 + channels, stamp), layout, source, None if stamp is None else -1
    )


def parse_muse(text: str, source: str) -> tuple[Recording, list[Marker]]:
    """muse-lsl's CSV: timestamps, the channels in µV, and perhaps columns of markers."""
    lines = text.split("\n")
    names = [name.strip('" ') for name in re.split("[,;\t]", lines[0])]
    # It writes through pandas, which leaves a lost sample's cell empty. The last line may be merely unfinished.
    lines[1:-1] = [_EMPTY_CELL.sub("nan", line) if line.strip("\t ,;") else line for line in lines[1:-1]]
    table = without_repeats(_numbers(lines, 1, source, len(names)), source, stamped=True)
    stamp = [name.casefold() for name in names].index("timestamps")
    marking = [column for column, name in enumerate(names) if name.casefold().startswith("marker")]
    is_other = re.compile(r"timestamps|marker|.*aux|unnamed|$", re.IGNORECASE).match
    columns = [column for column, name in enumerate(names) if not is_other(name)]
    if not columns:
        raise InputError(f"{source} has timestamps, but no channel. Record it again.")
    starts = segment_starts(jumps(table[:, stamp], _MUSE_RATE_HZ), source)
    channels = plain_names((names[column] for column in columns), "Ch")
    markers = [marker for column in marking for marker in markers_of(table[:, column])]
    return Recording(channels, _MUSE_RATE_HZ, table[:, columns], starts), markers


def parse_brainflow(text: str, source: str, board: str | None = None) -> Recording:
    """Every row of a board, as columns with no header. Without `board`, their number and the timestamps tell which."""
    table = _numbers(text.split("\n"), 0, source)
    boards = _boards()
    if board is not None:
        name = board.casefold().replace("-", "_").removesuffix("_board")
        if name not in boards:
            raise InputError(f'BrainFlow has no EEG board "{board}".{did_you_mean(name, boards) or " Check --board."}')
        boards = {name: boards[name]}
    fitting = {name: facts for name, facts in boards.items() if facts.width == table.shape[1]}
    if not fitting:
        raise InputError(
            f"{source} has {table.shape[1]} columns, which does not fit {board or 'any BrainFlow board'}. "
            "Import a file as BrainFlow wrote it, and check --board if you gave one."
        )
    timed = {name: facts for name, facts in fitting.items() if facts.keeps_time_with(table)}
    layouts = {facts.layout for facts in (fitting if board else timed).values()}
    if len(layouts) != 1:
        raise InputError(f"Cannot tell which board wrote {source}. Add --board with one of: {', '.join(fitting)}.")
    layout = layouts.pop()
    return _recording(table, layout, source, next(each.timestamp for each in fitting.values() if each.layout == layout))


@dataclass(frozen=True)
class _Board:
    layout: _Layout
    width: int
    timestamp: int

    def keeps_time_with(self, table: Floats) -> bool:
        times_s = table[:, self.timestamp]
        lag = min(len(times_s) - 1, round(2 * self.layout.rate_hz))  # longer than a burst, so that bursts average out
        if lag == 0:
            return False
        with np.errstate(all="ignore"):
            ratio = np.median(times_s[lag:] - times_s[:-lag]) * self.layout.rate_hz / lag
        return bool(abs(ratio - 1) < _RATE_TOLERANCE)


def _boards() -> dict[str, _Board]:
    from brainflow.board_shim import BoardIds, BoardShim  # slow to import, and only this format needs it

    try:
        described = {i.name: BoardShim.get_board_descr(i) for i in BoardIds if i >= BoardIds.SYNTHETIC_BOARD}
    except OSError:
        raise InputError(
            "BrainFlow's libraries do not load on this computer, and only they know each board's columns. "
            "Import the file on a PC."
        ) from None
    return {
        name.casefold().removesuffix("_board"): _Board(
            _Layout(
                tuple(facts["eeg_channels"]),
                float(facts["sampling_rate"]),
                facts.get("package_num_channel"),
                1e6 if name.startswith("ANT_NEURO") else 1.0,
            ),
            facts["num_rows"],
            facts["timestamp_channel"],
        )
        for name, facts in described.items()
        if "eeg_channels" in facts
    }


def _numbers(
    lines: Sequence[str], first: int, source: str, width: int | None = None, stamp: int | None = None
) -> Floats:
    """(rows, width), from the line `first` on. Without `width`, every column. The column `stamp` is added last."""
    values, delimiter, columns = array("d"), ",", 0
    for number, line in enumerate(lines[first:], first + 1):
        if not line.strip("\t ,;"):
            continue
        if not columns:
            delimiter = next((mark for mark in "\t;" if mark in line), ",")
            columns = line.count(delimiter) + 1
            width = width or columns
        cells = (line if delimiter == "," else line.replace(",", ".")).split(delimiter)
        try:
            row = [float(cell.strip('" ')) for cell in cells[:width]]
        except ValueError:
            row = []
        if len(row) == width and len(cells) == columns:
            values.extend(row if stamp is None else [*row, _stamp_s(cells[stamp] if stamp < columns else "")])
        elif number == len(lines) and values:
            log.warning("%s ends in the middle of a row. Using the rows before it.", source)
        else:
            raise InputError(
                f"{source}, line {number}: expected {width} numbers in a row of {max(columns, width or 0)} columns, "
                f"found {line[:40]!r}. Fix or delete that line."
            )
    if not values or not width:
        raise InputError(f"{source} holds no samples. Copy it again.")
    return np.frombuffer(values).reshape(-1, width + (stamp is not None))


def _stamp_s(cell: str) -> float:
    """Seconds, or a time of day. NaN for anything else."""
    if clock := _CLOCK.search(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    try:
        value = float(cell.strip('" '))
    except ValueError:
        return math.nan
    return value / 1000 if value > _MILLISECONDS_FROM else value


def _recording(table: Floats, layout: _Layout, source: str, stamp: int | None) -> Recording:
    """`stamp` is the column of timestamps, which show a loss of whole turns of the counter."""
    table = without_repeats(table, source, stamped=stamp is not None)
    breaks = [] if layout.counter is None else _breaks(table[:, layout.counter])
    breaks += [] if stamp is None else jumps(table[:, stamp], layout.rate_hz)
    channels = plain_names([""] * len(layout.columns), "Ch")
    return Recording(
        channels, layout.rate_hz, layout.unit_uv * table[:, layout.columns], segment_starts(breaks, source)
    )


def _breaks(counter: Floats) -> list[int]:
    """Where a counter that runs in ones or twos (Daisy) and wraps at 256 jumps. Other counters tell us nothing."""
    with np.errstate(all="ignore"):
        differences = np.diff(counter)
        steps = differences % 256
    wraps_early = counter.max() < 254 and np.any(differences < 0)
    for usual in (1, 2):
        if len(steps) and not wraps_early and np.mean(steps == usual) > 0.8:
            return [int(at) + 1 for at in np.flatnonzero(steps != usual)]
    return []
