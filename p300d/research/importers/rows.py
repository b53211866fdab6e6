"""This module finds lost or repeated rows by a file's timestamps, and puts each marker on its row."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from p300d.arrays import Floats
from p300d.recording.brainvision import Marked, Marker
from p300d.recording.types import Recording

log = logging.getLogger(__name__)

_LONGEST_BURST_S, _LEAST_JUMP_S = 1.0, 0.1
_MOST_SETBACKS, _SLIGHT_REACHES = 5, 4
_MOST_REPEATED = 0.8  # any more, and the rows are merely alike
_MOST_WANDER_S = 0.02
_RATE_TOLERANCE = 0.015  # well beyond any crystal's error, and within the step from 250 Hz to 256
_MOST_DISORDER_S = 0.5  # a program may send its markers a little out of order

Timed = Sequence[tuple[float, Marker]]  # one source's markers as it sent them, each with its time in seconds


def without_repeats(table: Floats, source: str, *, stamped: bool) -> Floats:
    """Drop repeats from (rows, columns) with a counter or a timestamp. Only a timestamp shows one from further back."""
    rows = np.ascontiguousarray(table).view(f"V{table.itemsize * table.shape[1]}").ravel()
    is_new = np.concatenate([[True], rows[1:] != rows[:-1]])
    if stamped:
        is_new &= np.isin(np.arange(len(rows)), np.unique(rows, return_index=True)[1])
    if not 0 < (repeated := int((~is_new).sum())) <= _MOST_REPEATED * len(table):
        return table
    log.warning("%s has %d repeated rows. They are left out.", source, repeated)
    kept: Floats = table[is_new]
    return kept


def jumps(stamps_s: Floats, rate_hz: float) -> list[int]:
    """Find the rows before which time leaps. Samples come in bursts, so only a lasting change of lateness counts."""
    if len(stamps_s) < 2 or not np.isfinite(stamps_s).all():
        return []
    with np.errstate(all="ignore"):
        periods = np.diff(stamps_s) * rate_hz
        lateness_s = stamps_s - np.arange(len(stamps_s)) / rate_hz
    # Stamps that are even within each burst still jitter between bursts, backward as often as forward.
    is_even = np.mean(np.abs(periods - 1) < 0.3) > 0.95 and np.sum(periods < 0.7) <= _MOST_SETBACKS
    reach = round(_LONGEST_BURST_S * rate_hz)
    least_s = 0.7 / rate_hz if is_even else _LEAST_JUMP_S
    least_loss_s = min(least_s, max(1.5 / rate_hz, _unrest_s(lateness_s, reach)))
    found = [0]
    for row in (np.flatnonzero(np.abs(periods - 1) > least_loss_s * rate_hz) + 1).tolist():
        leap_s = (periods[row - 1] - 1) / rate_hz
        is_slight = 0 < leap_s <= least_s  # so it must last longer, to be told from jitter
        rows, bar_s = (_SLIGHT_REACHES * reach, least_loss_s) if is_slight else (reach, least_s)
        before_s, after_s = lateness_s[max(found[-1], row - rows) : row], lateness_s[row : row + rows]
        can_tell = is_even or min(len(before_s), len(after_s)) >= rows // 2
        if abs(leap_s) > 2 * _LONGEST_BURST_S or (
            can_tell and np.sign(leap_s) * (after_s.min() - before_s.min()) > bar_s
        ):
            found.append(row)
    return found[1:]


def _unrest_s(lateness_s: Floats, reach: int) -> float:
    """Return a bound on how far jitter moves the least lateness from one stretch of `reach` rows to the next."""
    steps_s = np.diff(lateness_s[: len(lateness_s) // reach * reach].reshape(-1, reach).min(axis=1))
    return 5 * float(np.quantile(np.abs(steps_s), 0.9)) if len(steps_s) >= 10 else np.inf


def _true_rate_hz(signal: Recording, stamps_s: Floats, source: str) -> float:
    """Measure the rate on the longest unbroken stretch, as a program may announce another than its amplifier has."""
    stretch_s = max(np.split(stamps_s, sorted({*signal.segment_starts, *jumps(stamps_s, signal.rate_hz)})[1:]), key=len)
    line_s, steps = _line(stretch_s), len(stretch_s) - 1
    span_s = float(line_s[-1] - line_s[0])
    doubt_s = max(_RATE_TOLERANCE * span_s, np.ptp(stretch_s - line_s))
    if span_s < 2 * _LONGEST_BURST_S or abs(span_s - steps / signal.rate_hz) <= doubt_s:
        return signal.rate_hz
    rate_hz = float(max(1, round(steps / span_s)))
    log.warning("%s is read at %g Hz, as its timestamps show, not at %g.", source, rate_hz, signal.rate_hz)
    return rate_hz


def segment_starts(breaks: list[int], source: str) -> tuple[int, ...]:
    if breaks := sorted(set(breaks)):
        log.warning(
            "%s lost packets, or was paused, or its time leapt. A new segment begins at each gap (%d in all).",
            source,
            len(breaks),
        )
    return (0, *breaks)


def on_timeline(
    signal: Recording, stamps_s: Floats, source: str, in_rows: Iterable[Marker] = (), timed: Iterable[Timed] = ()
) -> Marked:
    """Cut the signal at its gaps. `stamps_s` is (samples,). The markers `in_rows` know their sample already."""
    rate_hz = signal.rate_hz
    if not np.isfinite(stamps_s).all() or (len(stamps_s) > rate_hz and not np.ptp(stamps_s)):
        log.warning("%s lacks timestamps, so a gap in it may pass unnoticed.", source)
        stamps_s = np.nan_to_num(stamps_s[0]) + np.arange(len(stamps_s)) / rate_hz
    rate_hz = _true_rate_hz(signal, stamps_s, source)
    leaps = set(jumps(stamps_s, rate_hz))
    starts = sorted({*signal.segment_starts, *leaps})
    lines_s = [_line(stretch_s) for stretch_s in np.split(stamps_s, starts[1:])]
    wander_s = _wander_s(stamps_s - np.concatenate(lines_s), rate_hz)
    setbacks_s: list[float] = []
    gaps = []
    for start, before_s, line_s in zip(starts[1:], lines_s, lines_s[1:], strict=False):
        line_s += sum(setbacks_s)
        if start not in leaps or line_s[0] > before_s[-1]:
            gaps.append(start)
            continue
        setbacks_s.append(before_s[-1] + 1 / rate_hz - line_s[0])
        line_s += setbacks_s[-1]
        log.warning(
            "The signal's clock in %s jumps back by %.3f s, at %.1f s. Its samples are taken to run on without a "
            "gap, and so is the markers' clock unless it goes back too. Check the flashes after that.",
            *(source, setbacks_s[-1], start / rate_hz),
        )
    segment_starts(gaps, source)
    times_s = np.concatenate(lines_s)
    markers = [replace(marker, time_s=float(times_s[marker.sample])) for marker in in_rows]
    stamped = [each for stream in timed for each in _on_one_clock(stream, setbacks_s, source)]
    if stamped and wander_s > _MOST_WANDER_S:
        log.warning("The clock of %s wanders by %.0f ms, so its flashes may be as far off.", source, 1000 * wander_s)
    moments_s = np.array([time_s for time_s, _ in stamped])
    samples = np.rint(np.interp(moments_s, times_s, np.arange(len(times_s)))).astype(int)
    are_lost = np.abs(times_s[samples] - moments_s) > 0.9 / rate_hz
    for (time_s, marker), sample, is_lost in zip(stamped, samples.tolist(), are_lost.tolist(), strict=True):
        markers.append(replace(marker, sample=sample, time_s=time_s, is_lost=is_lost))
    return replace(signal, rate_hz=rate_hz, segment_starts=tuple(starts)), markers


def _line(stamps_s: Floats) -> Floats:
    """Dejitter timestamps by a straight line: an amplifier samples evenly, however its samples are stamped."""
    rows, first_s = np.arange(len(stamps_s), dtype=np.float64), float(stamps_s[0])
    slope_s, offset_s = np.polyfit(rows, stamps_s - first_s, 1).tolist() if len(rows) > 1 else (0, 0)
    return first_s + float(offset_s) + float(slope_s) * rows


def _wander_s(errors_s: Floats, rate_hz: float) -> float:
    """Return the largest error that lasts longer than bursts do."""
    width = round(5 * _LONGEST_BURST_S * rate_hz)
    return float(np.abs(errors_s[: len(errors_s) // width * width].reshape(-1, width).mean(axis=1)).max(initial=0))


def _on_one_clock(stream: Timed, setbacks_s: Sequence[float], source: str) -> Timed:
    """Undo the setbacks of the markers' clock. Markers come unevenly, so only the signal can tell their size."""
    kept: list[tuple[float, Marker]] = []
    passed, disordered, seen = 0, 0, set()
    for index, (stamp_s, marker) in enumerate(stream):
        if not np.isfinite(stamp_s):
            continue
        is_repeat = (stamp_s, marker) in seen and not setbacks_s
        seen.add((stamp_s, marker))
        while not is_repeat and kept and (back_s := kept[-1][0] - stamp_s - sum(setbacks_s[:passed])) > _MOST_WANDER_S:
            if passed < len(setbacks_s) and back_s > min(_MOST_DISORDER_S, setbacks_s[passed] / 10):
                passed += 1
            elif back_s <= _MOST_DISORDER_S:
                disordered += 1
                break
            else:
                log.warning(
                    "The markers' clock in %s jumps back, and nothing says how far. The %d after that are left out.",
                    *(source, len(stream) - index),
                )
                return kept
        kept.append((stamp_s + sum(setbacks_s[:passed]), marker))
    if disordered:
        log.warning("%d markers of %s are out of order. If their clock jumped, later ones are off.", disordered, source)
    return kept
