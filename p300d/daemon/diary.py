"""Keeps the history up to date, and on the disk."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from p300d.caregiver.history import History
from p300d.daemon.state import Keepsakes
from p300d.engine.effects import Measured

_EVERY_S, _KEPT_EVERY_S = 2.0, 900.0
_LONGEST_GAP_S = 10.0  # any longer, and the computer was not running


class Diary:
    """For the main loop, but for `summary`."""

    def __init__(self, keepsakes: Keepsakes, now_s: float) -> None:
        self._keepsakes, self._history = keepsakes, History(keepsakes.history())
        self._followed_s = self._kept_s = now_s
        self.summary = self._history.summary()

    def follow(self, status: Mapping[str, Any], now_s: float) -> None:
        if (elapsed_s := now_s - self._followed_s) < _EVERY_S:
            return
        self._history.pass_time(date.today().isoformat(), min(elapsed_s, _LONGEST_GAP_S), status)
        self._followed_s, self.summary = now_s, self._history.summary()
        if now_s - self._kept_s >= _KEPT_EVERY_S:
            self._kept_s = now_s
            self.keep()

    def add(self, command: Measured) -> None:
        self._history.add(date.today().isoformat(), command)

    def keep(self) -> None:
        self._keepsakes.keep_history(self._history.days)
