"""Notices rows that were lost or written twice, from a file's timestamps."""

import logging

import numpy as np

from p300d.arrays import Floats

log = logging.getLogger(__name__)

_LONGEST_BURST_S, _LEAST_JUMP_S = 1.0, 0.1
_MOST_REPEATED = 0.4  # any more, and the rows are merely alike


def without_repeats(table: Floats, source: str, *, stamped: bool) -> Floats:
    """`table` is (rows, columns), with a counter or a timestamp. Only a timestamp tells a repeat from further back."""
    is_new = np.concatenate([[True], (table[1:] != table[:-1]).any(axis=1)])
    if stamped:
        is_new &= np.isin(np.arange(len(table)), np.unique(table, axis=0, return_index=True)[1])
    if not 0 < (repeated := int((~is_new).sum())) <= _MOST_REPEATED * len(table):
        return table
    log.warning("%s has %d repeated rows. They are left out.", source, repeated)
    kept: Floats = table[is_new]
    return kept


def jumps(stamps_s: Floats, rate_hz: float) -> list[int]:
    """The rows before which time is missing. Samples may come in bursts, so only lateness that lasts is a loss."""
    if len(stamps_s) < 2 or not np.isfinite(stamps_s).all():
        return []
    with np.errstate(all="ignore"):
        periods = np.diff(stamps_s) * rate_hz
        lateness_s = stamps_s - np.arange(len(stamps_s)) / rate_hz
    is_even = np.mean(np.abs(periods - 1) < 0.3) > 0.95
    least_s, reach = 0.7 / rate_hz if is_even else _LEAST_JUMP_S, round(_LONGEST_BURST_S * rate_hz)
    found = [0]
    for row in (np.flatnonzero(np.abs(periods - 1) > least_s * rate_hz) + 1).tolist():
        before_s, after_s = lateness_s[max(found[-1], row - reach) : row], lateness_s[row : row + reach]
        can_tell = is_even or min(len(before_s), len(after_s)) >= reach // 2
        if can_tell and abs(after_s.min() - before_s.min()) > least_s:
            found.append(row)
    return found[1:]


def segment_starts(breaks: list[int], source: str) -> tuple[int, ...]:
    if breaks := sorted(set(breaks)):
        log.warning("%s lost packets. A new segment begins at each gap (%d in all).", source, len(breaks))
    return (0, *breaks)
