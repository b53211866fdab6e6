"""This module reads columns of numbers from text, whichever delimiter parts them."""

import logging
import math
import re
from array import array
from collections.abc import Sequence

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError

log = logging.getLogger(__name__)

CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2}):([0-9]{2}\.[0-9]+)")
MILLISECONDS_FROM = 1e11  # since 1970


def names_in(line: str) -> list[str]:
    return [name.strip('" ') for name in re.split("[,;\t]", line)]


def read_numbers(
    lines: Sequence[str], first: int, source: str, wanted: Sequence[int] = (), lenient: Sequence[int] = ()
) -> Floats:
    """Read (rows, columns) from the line `first` on: those `wanted`, or all, then the `lenient`, which may be NaN."""
    values, delimiter, columns = array("d"), ",", 0
    for number, line in enumerate(lines[first:], first + 1):
        if not line.strip("\t ,;"):
            continue
        if not columns:
            delimiter = next((mark for mark in "\t;" if mark in line), ",")
            columns = line.count(delimiter) + 1
            wanted = wanted or range(columns)
        cells = (line if delimiter == "," else line.replace(",", ".")).split(delimiter)
        try:
            row = [float(cells[column].strip('" ')) for column in wanted]
        except (ValueError, IndexError):
            row = []
        if row and len(cells) == columns:
            values.extend(row + [_number_or_time(cells[column] if column < columns else "") for column in lenient])
        elif number == len(lines) and values:
            log.warning("%s ends in the middle of a row. Using the rows before it.", source)
        else:
            raise InputError(
                f"{source}, line {number}: expected {len(wanted)} numbers in a row of {max(columns, len(wanted))} "
                f"columns, found {line[:40]!r}. Fix or delete that line."
            )
    if not values:
        raise InputError(f"{source} holds no samples. Copy it again.")
    return np.frombuffer(values).reshape(-1, len(wanted) + len(lenient))


def _number_or_time(cell: str) -> float:
    """Read a number, or a time as seconds. Anything else becomes NaN."""
    if clock := CLOCK.search(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    try:
        value = float(cell.strip('" '))
    except ValueError:
        return math.nan
    return value / 1000 if value > MILLISECONDS_FROM else value
