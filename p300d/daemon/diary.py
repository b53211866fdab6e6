"""Keeps the history up to date, and on the disk.

Each write wears the card, so the day in hand has a small file of its own. That is written at each command, and else
every few minutes. After a kill, the time since that write counts as dead: too much rather than too little.
"""

from collections.abc import Callable, Mapping
from datetime import datetime
from time import time
from typing import Any

from p300d.caregiver.history import History
from p300d.engine.effects import Measured
from p300d.storage.formats import HISTORY, TODAY, Today
from p300d.storage.store import StateStore

_EVERY_S, _TODAY_EVERY_S, _ALL_EVERY_S = 2.0, 300.0, 3600.0
_LONGEST_GAP_S = 10.0  # A longer gap means that the daemon was not running.
_LONGEST_ABSENCE_S = 30 * 24 * 3600  # A longer absence more likely means that the clock was wrong.


class Diary:
    """Only the main loop may call this. Any thread may read `summary` and `help_tried`."""

    def __init__(self, store: StateStore, now_s: float, wall_clock: Callable[[], float] = time) -> None:
        self._store, self._history, self._wall_clock = store, History(store.history()), wall_clock
        last = store.read(TODAY)
        self._seen_s, self._is_relied_on, self.help_tried = last.seen_s, last.is_relied_on, last.help_tried
        for day in last.days:
            self._history.take_up(day)
        self._followed_s = self._kept_s = self._kept_today_s = now_s
        self._kept_date = last.days[0].date if last.days else self._date
        self.summary = self._history.summary(self._date)

    @property
    def _date(self) -> str:
        return datetime.fromtimestamp(self._wall_clock()).date().isoformat()

    def follow(self, status: Mapping[str, Any], now_s: float) -> None:
        if status.get("help") and not self.help_tried:
            self.help_tried = True
            self._keep_today()
        if (elapsed_s := now_s - self._followed_s) < _EVERY_S:
            return
        # A board with no clock of its own learns only later how long it was off, so any jump counts.
        seen_s, self._seen_s = self._seen_s, self._wall_clock()
        was_away = self._is_relied_on and _LONGEST_GAP_S < self._seen_s - seen_s < _LONGEST_ABSENCE_S
        if was_away:
            self._history.be_away(datetime.fromtimestamp(seen_s), datetime.fromtimestamp(self._seen_s))
        else:
            self._history.pass_time(self._date, min(elapsed_s, _LONGEST_GAP_S), status)
        is_counting = status["state"] != "paused"
        was_relied_on, self._is_relied_on = self._is_relied_on, is_counting and bool(status.get("guard_s"))
        is_due = is_counting and now_s - self._kept_today_s >= _TODAY_EVERY_S
        self._followed_s, self.summary = now_s, self._history.summary(self._date)
        if was_away or (is_due and now_s - self._kept_s >= _ALL_EVERY_S):  # An absence may span days.
            self.keep()
        elif is_due or was_relied_on != self._is_relied_on:
            self._keep_today()

    def add(self, command: Measured) -> None:
        self._history.add(self._date, command)
        self._keep_today()

    def keep(self) -> None:
        self._kept_date, self._kept_s = self._date, self._followed_s
        self._store.keep(HISTORY, self._history.days)
        self._keep_today()

    def _keep_today(self) -> None:
        if self._kept_date != self._date:  # The day before must first be in the history.
            self.keep()
            return
        self._kept_today_s = self._followed_s
        days = [day for day in self._history.days if day.date == self._kept_date]
        self._store.keep(TODAY, Today(self._seen_s, self._is_relied_on, self.help_tried, days))
