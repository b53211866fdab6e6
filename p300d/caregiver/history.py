"""How each of the last days went. It holds numbers only: nothing of what was chosen or written."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from statistics import median
from typing import Any

import numpy as np

from p300d.engine.effects import Measured

MOST_DAYS, _MOST_TIMES = 30, 100
_FEWEST_COMMANDS, _SLOWER, _POOR_SHARE = 5, 1.4, 0.8
_IN_USE = ("choosing", "confirming", "writing", "asking", "calibrating")


@dataclass
class Day:
    date: str
    use_s: float = 0.0
    stranded_s: float = 0.0
    commands: int = 0
    command_s: list[float] = field(default_factory=list)  # the latest
    judged_s: float = 0.0  # in use, with the electrodes' quality known
    good_s: dict[str, float] = field(default_factory=dict)
    electrode: str = ""  # of the response
    times_s: list[float] = field(default_factory=list)
    response_uv: list[float] = field(default_factory=list)
    responses: int = 0  # commands in that average

    @classmethod
    def stored(cls, fields: Mapping[str, Any]) -> "Day":
        """Raises TypeError where they are not a day's."""
        day, example = cls(**fields), cls("")
        numbers = (*day.command_s, *dict(day.good_s).values(), *day.times_s, *day.response_uv)
        is_alike = all(type(getattr(day, name)) is type(value) for name, value in asdict(example).items())
        if not (is_alike and all(type(each) is float for each in numbers) and len(day.times_s) == len(day.response_uv)):
            raise TypeError
        return day

    @property
    def good_shares(self) -> dict[str, float]:
        return {name: round(good_s / self.judged_s, 3) for name, good_s in self.good_s.items() if self.judged_s}


class History:
    def __init__(self, days: Sequence[Day] = ()) -> None:
        self.days = list(days)[-MOST_DAYS:]

    def pass_time(self, date: str, elapsed_s: float, status: Mapping[str, Any]) -> None:
        day = self._day(date)
        if status.get("stranded") and status.get("guard_s"):  # which is 0 until it has first been in working order
            day.stranded_s += elapsed_s
        elif status["state"] in _IN_USE:
            day.use_s += elapsed_s
            day.judged_s += elapsed_s * bool(status["quality"])
            for name, word in status["quality"].items():
                day.good_s[name] = day.good_s.get(name, 0.0) + elapsed_s * (word == "good")

    def add(self, date: str, command: Measured) -> None:
        day = self._day(date)
        day.commands += 1
        day.command_s = [*day.command_s[1 - _MOST_TIMES :], round(command.seconds, 1)]
        if (command.electrode, len(command.times_s)) != (day.electrode, len(day.times_s)):
            day.electrode, day.times_s, day.responses = command.electrode, command.times_s.round(3).tolist(), 0
        day.responses += 1
        before_uv = np.array(day.response_uv) if day.responses > 1 else command.response_uv
        day.response_uv = (before_uv + (command.response_uv - before_uv) / day.responses).round(3).tolist()

    def summary(self) -> dict[str, Any]:
        days = [
            {
                **{key: getattr(day, key) for key in ("date", "use_s", "stranded_s", "commands", "electrode")},
                "command_s": median(day.command_s) if day.command_s else None,
                "good": day.good_shares,
                "response": list(zip(day.times_s, day.response_uv, strict=True)),
            }
            for day in self.days
        ]
        return {"days": days, "slower": self._slower()}

    def _slower(self) -> dict[str, Any] | None:
        """The last day of real use, against the days before it."""
        used = [day for day in self.days if len(day.command_s) >= _FEWEST_COMMANDS]
        if len(used) < 2:
            return None
        now_s, before_s = median(used[-1].command_s), median(median(day.command_s) for day in used[:-1])
        poor = [name for name, share in used[-1].good_shares.items() if share < _POOR_SHARE]
        return {"now_s": now_s, "before_s": before_s, "electrodes": poor} if now_s > _SLOWER * before_s else None

    def _day(self, date: str) -> Day:
        """A clock that is set back finds its day again."""
        if (day := next((day for day in reversed(self.days) if day.date == date), None)) is None:
            self.days = [*self.days[1 - MOST_DAYS :], day := Day(date)]
        return day
