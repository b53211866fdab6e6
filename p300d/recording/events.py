"""This module reads the table of flashes (stimulus events), also after it has been through a spreadsheet."""

import csv
import io
import logging
import math
import re
import unicodedata
from pathlib import Path

from p300d.errors import InputError
from p300d.files import GARBLED, GARBLED_WORDS, decode_text, read_bytes
from p300d.recording.brainvision import MAX_TEXT_BYTES
from p300d.recording.types import IDLE, UNKNOWN, Flash

log = logging.getLogger(__name__)

COLUMNS = ("onset", "duration", "selection", "items", "target")
_HEADER_WITHIN_LINES = 20  # a spreadsheet may put a title above it


def sidecar_path(header_path: Path, ending: str) -> Path:
    """Name a file that belongs beside a recording's .vhdr, as BIDS does."""
    return header_path.with_name(f"{header_path.stem.removesuffix('_eeg')}_{ending}")


def events_path(header_path: Path) -> Path:
    return sidecar_path(header_path, "events.tsv")


def read_events(path: Path) -> tuple[Flash, ...]:
    content = read_bytes(path, "table of flashes", MAX_TEXT_BYTES)
    try:
        return parse_events(decode_text(_without_half_character(content)), str(path))
    except UnicodeDecodeError:
        raise InputError(f"The table of flashes {path} is not text in an encoding we know. Save it as UTF-8.") from None


def _without_half_character(content: bytes) -> bytes:
    """Drop a last character that a power cut split, or the whole table would pass for Windows-1252."""
    try:
        content.rstrip(b"\0").decode()
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data":
            return content[: error.start]
    return content


def parse_events(text: str, source: str) -> tuple[Flash, ...]:
    """Return the flashes in order of onset. `source` names the table in messages."""
    lines = unicodedata.normalize("NFC", text).split("\n")
    header_at, delimiter, names = _find_header(lines, source)
    rows = csv.reader(io.StringIO("\n".join(lines[header_at + 1 :])), delimiter=delimiter, skipinitialspace=True)
    flashes = []
    try:
        for cells in rows:
            number = header_at + 1 + rows.line_num
            if not "".join(cells).strip() or _is_comment(cells):
                continue
            if number == len(lines) and len(cells) < len(names):
                log.warning("%s ends in the middle of a row, as after a power cut. Using the rows before it.", source)
                break
            row = dict(zip(names, map(str.strip, cells), strict=False))
            flashes.append(_parse_row(row, f"{source}, line {number}"))
    except csv.Error as error:
        raise InputError(f"{source}, line {header_at + 1 + rows.line_num}: {error}. Fix that line.") from None
    if len(flashes) > 1 and lines[-1] and _target_was_cut(*flashes[-2:]):
        flashes.pop()
    return _with_one_target_each(sorted(flashes, key=lambda flash: flash.onset_s), source)


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #N/A or #VALUE! is no comment: skipping its row would lose a flash in silence."""
    return cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0!?]+", cells[0])


def _target_was_cut(before: Flash, last: Flash) -> bool:
    return before.selection == last.selection and before.target != last.target and before.target.startswith(last.target)


def _find_header(lines: list[str], source: str) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in "\t;,|":
            names = [name.strip().strip('"').strip().casefold() for name in line.split(delimiter)]
            if "onset" in names and len(names) > 1:
                missing = [name for name in ("selection", "items") if name not in names]
                if missing:
                    hint = (
                        " For a BIDS table, use `p300d import` first." if {"value", "trial_type"} & set(names) else ""
                    )
                    raise InputError(f'{source} has no "{missing[0]}" column. It needs: {", ".join(COLUMNS)}.{hint}')
                while not names[-1]:
                    names.pop()
                return index, delimiter, names
    raise InputError(f"{source} has no header row. Its first line must name the columns: {', '.join(COLUMNS)}.")


def _parse_row(row: dict[str, str], place: str) -> Flash:
    def number(column: str, low: float = 0) -> float:
        text = row.get(column, "")
        try:
            value = float(re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", text.lstrip("'").replace("−", "-")))
        except ValueError:
            value = math.nan
        if not low <= value < 1e9:
            raise InputError(f'{place}: {column} is "{text[:40]}". Write a plain number, such as 2 or 2.6.')
        return value

    selection = number("selection")
    if not selection.is_integer():
        raise InputError(f'{place}: selection is "{row["selection"][:40]}". Write a whole number.')
    items = tuple(dict.fromkeys(row.get("items", "").split()))
    if not items:
        raise InputError(f"{place}: items is empty. List the ids that were lit, with spaces between them.")
    if GARBLED.search(row["items"]):
        raise InputError(f'{place}: items is "{row["items"][:40]}": {GARBLED_WORDS}')
    duration_s = 0.0 if row.get("duration", "").casefold() in ("", UNKNOWN) else number("duration")
    return Flash(number("onset", low=-1), duration_s, int(selection), items, row.get("target") or UNKNOWN)


def _with_one_target_each(flashes: list[Flash], source: str) -> tuple[Flash, ...]:
    """Spell each target as the items do, and give it to every row of its selection."""
    candidates: dict[int, set[str]] = {}
    written: dict[int, set[str]] = {}
    for flash in flashes:
        candidates.setdefault(flash.selection, set()).update(flash.items)
        written.setdefault(flash.selection, set()).add(flash.target)
    targets = {}
    for selection, items in candidates.items():
        spelling = {item.casefold(): item for item in items} | {IDLE: IDLE, UNKNOWN: UNKNOWN, "#n/a": UNKNOWN}
        named = {t if t in items else spelling.get(t.casefold(), t) for t in written[selection]} - {UNKNOWN}
        if len(named) > 1:
            raise InputError(
                f"{source}: selection {selection} has several targets ({', '.join(sorted(named)[:5])}). "
                "Give all its rows the same one."
            )
        targets[selection] = named.pop() if named else UNKNOWN
    return tuple(Flash(f.onset_s, f.duration_s, f.selection, f.items, targets[f.selection]) for f in flashes)
