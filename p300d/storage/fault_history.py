"""Keeps a small history of faults, since a Pi forgets its journal at each boot. It has only the words of `status`."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from p300d.storage.formats import FAULTS, FaultEpisode
from p300d.storage.store import StateStore, content_of

MOST_EPISODES = 500
MOST_WORDINGS = 5  # of one source on one day, so that a restless one pushes out no other
_NEWS_WITHIN_S, _COUNTS_WITHIN_S = 10.0, 3600.0  # to spare the card
_LONGEST_STEP_S = 600.0  # after which the seconds of a standing fault are brought up to date


def read_fault_history(state_dir: Path) -> list[dict[str, Any]]:
    """Return each legible episode, oldest first. This changes nothing, so it is safe beside a running daemon."""
    return [asdict(episode) for episode in FAULTS.salvage(content_of(state_dir / FAULTS.name) or b"")]


class FaultHistory:
    """A fault that comes and goes is one entry a day, with how often and for how long."""

    def __init__(self, store: StateStore) -> None:
        self._store, self._episodes = store, list(store.read(FAULTS))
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
        todays = [episode for episode in self._episodes if episode.source == source and episode.time[:10] == time[:10]]
        overflow = todays[-1] if len(todays) >= MOST_WORDINGS else None
        if known := next((episode for episode in todays if episode.words == words), overflow):
            counted = replace(known, words=words, times=known.times + times, seconds=round(known.seconds + seconds, 1))
            self._episodes[self._episodes.index(known)] = counted
        else:
            episode = FaultEpisode(time, source, words, 1, round(seconds, 1))
            self._episodes = [*self._episodes[1 - MOST_EPISODES :], episode]
        is_urgent = not known or source == "start"  # A daemon that keeps dying would otherwise count nothing.
        self._store.keep(FAULTS, self._episodes, _NEWS_WITHIN_S if is_urgent else _COUNTS_WITHIN_S)
