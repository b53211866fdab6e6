"""A small history of faults, since a Pi forgets its journal at each boot. It has only the words of `status`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from p300d.storage.formats import FAULTS, FaultEpisode
from p300d.storage.store import StateStore, content_of

MOST_SPELLS = 500
MOST_WORDINGS = 5  # of one source on one day, so that a restless one pushes out no other
_NEWS_WITHIN_S, _COUNTS_WITHIN_S = 10.0, 3600.0  # to spare the card
_LONGEST_STEP_S = 600.0  # after which the seconds of a standing fault are brought up to date


def read_fault_history(state_dir: Path) -> list[dict[str, Any]]:
    """Oldest first: all that is legible. It changes nothing, so it may be read beside a running daemon."""
    return [asdict(spell) for spell in FAULTS.salvage(content_of(state_dir / FAULTS.name) or b"")]


class FaultHistory:
    """A fault that comes and goes is one entry a day, with how often and for how long."""

    def __init__(self, keepsakes: StateStore) -> None:
        self._keepsakes, self._spells = keepsakes, list(keepsakes.read(FAULTS))
        self._standing: dict[str, str] = {}
        self._counted_s = 0.0
        self._add("start", "p300d started.", times=1)

    def follow(self, faults: Mapping[str, str], now_s: float) -> None:
        elapsed_s = now_s - self._counted_s
        if faults == self._standing and elapsed_s < _LONGEST_STEP_S:
            return
        for source, words in self._standing.items():
            self._add(source, words, seconds=elapsed_s)
        for source, words in faults.items():
            if words != self._standing.get(source):
                self._add(source, words, times=1)
        self._standing, self._counted_s = dict(faults), now_s

    def _add(self, source: str, words: str, times: int = 0, seconds: float = 0.0) -> None:
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        todays = [spell for spell in self._spells if spell.source == source and spell.time[:10] == time[:10]]
        overflow = todays[-1] if len(todays) >= MOST_WORDINGS else None
        if known := next((spell for spell in todays if spell.words == words), overflow):
            counted = replace(known, words=words, times=known.times + times, seconds=round(known.seconds + seconds, 1))
            self._spells[self._spells.index(known)] = counted
        else:
            self._spells = [*self._spells[1 - MOST_SPELLS :], FaultEpisode(time, source, words, 1, round(seconds, 1))]
        is_urgent = not known or source == "start"  # a daemon that keeps dying would otherwise count nothing
        self._keepsakes.keep(FAULTS, self._spells, _NEWS_WITHIN_S if is_urgent else _COUNTS_WITHIN_S)
