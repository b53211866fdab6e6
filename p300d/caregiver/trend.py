"""Detects that choosing has become harder. Whoever finds it hard chooses less, so days of few commands count too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median
from typing import Any, TypeVar

_RECENT_DAYS, _WEEK_DAYS, _MONTH_DAYS = 3, 7, 30
_FEWEST_NOW, _ENOUGH_NOW, _FEWEST_BEFORE, _ENOUGH_FOR_BEST = 3, 5, 5, 10  # commands
# Against the usual; and against their best, which a bad week does not drag along, but which is partly luck.
_SLOWER_THAN_USUAL, _SLOWER_THAN_BEST = 1.4, 2.0
_FEWER_SHARE = 1 / 3

T = TypeVar("T")
Days = Mapping[str, tuple[int, Sequence[float]]]  # by date: the number of commands, and the seconds of each


@dataclass(frozen=True)
class Trend:
    is_compared: bool = False  # there were enough commands, lately and before, to speak of speed at all
    slower: dict[str, Any] | None = None  # now_s, before_s
    fewer: dict[str, float] | None = None  # commands a day: now, before


def trend(days: Days, today: str) -> Trend:
    used = sorted(day for day, (commands, _) in days.items() if commands and day <= today)
    if not used:
        return Trend()
    lately = [(date.fromisoformat(today) - timedelta(days=ago)).isoformat() for ago in range(_RECENT_DAYS + 1)]
    fewer = _fewer(days, used, lately)
    now: list[float] = []
    while used and used[-1] in lately and len(now) < _ENOUGH_NOW:
        seconds = days[used.pop()][1]
        # Where the later ones can speak for themselves, a full day from before must not outvote them.
        now += seconds if len(now) < _FEWEST_NOW else seconds[len(now) - _ENOUGH_NOW :]
    before = [days[day][1] for day in used]
    if len(now) < _FEWEST_NOW or sum(map(len, before)) < _FEWEST_BEFORE:
        return Trend(fewer=fewer)
    # The usual is that of their best month, or a slow decline would drag it along.
    months = _periods(before, _MONTH_DAYS)
    now_s, usual_s = median(now), min(median(seconds for day in month for seconds in day) for month in months)
    best_s = min(map(median, _pooled(before)), default=usual_s)
    before_s = usual_s if now_s > _SLOWER_THAN_USUAL * usual_s else best_s if now_s > _SLOWER_THAN_BEST * best_s else 0
    return Trend(True, {"now_s": now_s, "before_s": before_s} if before_s else None, fewer)


def _periods(days: list[T], length_days: int) -> list[list[T]]:
    """Cut the days into whole periods of this length, or give them all as one if there are too few."""
    return [days[last - length_days : last] for last in range(length_days, len(days), length_days)] or [days]


def _pooled(days: Iterable[Sequence[float]]) -> Iterable[list[float]]:
    pool: list[float] = []
    for seconds in days:
        pool += seconds
        if len(pool) >= _ENOUGH_FOR_BEST:
            yield pool
            pool = []


def _fewer(days: Days, used: Sequence[str], lately: Sequence[str]) -> dict[str, float] | None:
    """Detect a fall in commands a day. `lately` begins with today, which is not over and can only lift the warning."""
    earlier = [days[day][0] for day in used if day < lately[-1]]
    today, *past = (days.get(day, (0, ()))[0] for day in lately)
    # A fall must not become the usual within weeks, nor one busy week stay the measure for years.
    usual = max(median(each or [0]) for each in (earlier, *_periods(earlier[-2 * _MONTH_DAYS :], _WEEK_DAYS)))
    now = max(today, sum(past) / len(past))
    return {"now": now, "before": usual} if usual >= _FEWEST_BEFORE and now < _FEWER_SHARE * usual else None
