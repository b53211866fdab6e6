"""Keeps the daily usage figures of two years, and detects from them that choosing has become harder.

They are numbers only, with nothing of what was chosen or written.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime, time, timedelta
from statistics import median
from typing import Any, TypeVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter, with_config

from p300d.engine.effects import Measured

MOST_DAYS, _DETAILED_DAYS, _SUMMED_DAYS, _MOST_TIMES = 731, 90, 30, 100
_POOR_SHARE = 0.8
_IN_USE = ("choosing", "confirming", "writing", "asking", "calibrating")
_RECENT_DAYS, _WEEK_DAYS, _MONTH_DAYS = 3, 7, 30
_FEWEST_NOW, _ENOUGH_NOW, _FEWEST_BEFORE, _ENOUGH_FOR_BEST = 3, 5, 5, 10  # commands
# Against the usual; and against their best, which a bad week does not drag along, but which is partly luck.
_SLOWER_THAN_USUAL, _SLOWER_THAN_BEST = 1.4, 2.0
_FEWER_SHARE = 1 / 3

T = TypeVar("T")
Days = Mapping[str, tuple[int, Sequence[float]]]  # by date: the number of commands, and the seconds of each


@with_config(ConfigDict(extra="forbid"))
@dataclass
class Day:
    date: str
    use_s: float = 0.0
    stranded_s: float = 0.0
    commands: int = 0
    command_s: list[float] = field(default_factory=list)  # the latest; of a day long past, only their median
    judged_s: float = 0.0  # in use, with the electrodes' quality known
    good_s: dict[str, float] = field(default_factory=dict)
    electrode: str = ""  # where the average ERP below was measured
    times_s: list[float] = field(default_factory=list)
    response_uv: list[float] = field(default_factory=list)
    responses: int = 0  # commands in that average

    @staticmethod
    def stored(fields: Mapping[str, Any]) -> "Day":
        """Read a day from its stored fields, or raise ValueError where they are not a day's."""
        day = _DAY.validate_json(json.dumps(fields), strict=True)
        if len(day.times_s) != len(day.response_uv):
            raise ValueError("The response does not match its times.")
        return day

    @property
    def good_shares(self) -> dict[str, float]:
        return {name: round(good_s / self.judged_s, 3) for name, good_s in self.good_s.items() if self.judged_s}

    def thin(self) -> None:
        """Drop all but the summary figures, so that the file stays small."""
        self.command_s = [round(median(self.command_s), 1)] if self.command_s else []
        self.times_s, self.response_uv, self.responses = [], [], 0
        self.good_s = {name: round(good_s, 1) for name, good_s in self.good_s.items()}


_DAY = TypeAdapter(Day)


class History:
    def __init__(self, days: Sequence[Day] = ()) -> None:
        self.days = list(days)[-MOST_DAYS:]

    def pass_time(self, date: str, elapsed_s: float, status: Mapping[str, Any]) -> None:
        day = self._day(date)
        if status.get("stranded") and status.get("guard_s"):  # That is 0 until it has first been in working order.
            day.stranded_s += elapsed_s
        elif status["state"] in _IN_USE:
            day.use_s += elapsed_s
            day.judged_s += elapsed_s * bool(status["quality"])
            for name, word in status["quality"].items():
                day.good_s[name] = day.good_s.get(name, 0.0) + elapsed_s * (word == "good")

    def be_away(self, since: datetime, until: datetime) -> None:
        """Count this time as stranded, as nothing can be chosen while the daemon is not running."""
        while since < until:
            ends = min(until, datetime.combine(since.date() + timedelta(days=1), time.min))
            self._day(since.date().isoformat()).stranded_s += (ends - since).total_seconds()
            since = ends

    def take_up(self, day: Day) -> None:
        """Put this day in the place of what is known of its date, unless that is more."""
        known = self._day(day.date)
        if day.commands >= known.commands and day.use_s + day.stranded_s >= known.use_s + known.stranded_s:
            self.days[self.days.index(known)] = day

    def add(self, date: str, command: Measured) -> None:
        day = self._day(date)
        day.commands += 1
        day.command_s = [*day.command_s[1 - _MOST_TIMES :], round(command.seconds, 1)]
        if (command.electrode, len(command.times_s)) != (day.electrode, len(day.times_s)):
            day.electrode, day.times_s, day.responses = command.electrode, command.times_s.round(3).tolist(), 0
        day.responses += 1
        before_uv = np.array(day.response_uv) if day.responses > 1 else command.response_uv
        day.response_uv = (before_uv + (command.response_uv - before_uv) / day.responses).round(3).tolist()

    def summary(self, today: str) -> dict[str, Any]:
        """Sum up the last 30 days, each month and the trend, for the app's history page."""
        days = [
            {
                **{key: getattr(day, key) for key in ("date", "use_s", "stranded_s", "commands", "electrode")},
                "command_s": median(day.command_s) if day.command_s else None,
                "good": day.good_shares,
                "response": list(zip(day.times_s, day.response_uv, strict=True)),
            }
            for day in self.days[-_SUMMED_DAYS:]
        ]
        found = trend({day.date: (day.commands, day.command_s) for day in self.days}, today)
        shares = next((day.good_shares for day in reversed(self.days) if day.good_shares), {})
        poor = [name for name, share in shares.items() if share < _POOR_SHARE]
        slower = found.slower and found.slower | {"electrodes": poor}
        summary = {"days": days, "months": self._months(), "today": today, "electrodes": poor}
        return summary | asdict(found) | {"slower": slower}

    def _months(self) -> list[dict[str, Any]]:
        """Give the median of each month's days of use."""
        used: dict[str, list[Day]] = {}
        for day in self.days:
            if day.command_s:
                used.setdefault(day.date[:7], []).append(day)
        return [
            {
                "month": month,
                "command_s": median(median(day.command_s) for day in days),
                "commands": median(day.commands for day in days),
            }
            for month, days in sorted(used.items())
        ]

    def _day(self, date: str) -> Day:
        """Find or begin the day of this date. A clock that is set back finds its day again."""
        if (day := next((day for day in reversed(self.days) if day.date == date), None)) is None:
            self.days = [*self.days[1 - MOST_DAYS :], day := Day(date)]
            for old in self.days[:-_DETAILED_DAYS]:
                old.thin()
        return day


@dataclass(frozen=True)
class Trend:
    is_compared: bool = False  # there were enough commands, lately and before, to speak of speed at all
    slower: dict[str, Any] | None = None  # now_s, before_s
    fewer: dict[str, float] | None = None  # commands a day: now, before


def trend(days: Days, today: str) -> Trend:
    """Compare the last days with earlier ones. Whoever finds it hard chooses less, so days of few commands count."""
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
