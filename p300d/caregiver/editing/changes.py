"""Keeps the list of what the app has changed, to show it, to undo it, and so that no press is saved twice."""

import contextlib
import json
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from p300d.caregiver.editing.facts import Facts
from p300d.files import write_atomically

VERSION = 1
_MOST_KEPT = 60
_MOST_FACTS = 20  # of one change: enough to notice that it is gone


@dataclass
class Change:
    press: str  # the page's name for it
    code: str  # with `values`, a sentence; for an undoing, that of the change undone
    values: dict[str, Any]
    is_undoing: bool = False
    is_undone: bool = False
    before: str = ""  # revisions
    after: str = ""
    replaced: dict[str, str | None] = field(default_factory=dict)  # facts, as they were before
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    has_landed: bool = False

    def note_facts(self, before: Facts, after: Facts) -> None:
        changed = [key for key in before | after if before.get(key) != after.get(key)]
        self.replaced = {key: before.get(key) for key in changed[:_MOST_FACTS]}


class Changes:
    """A change is listed before the config is replaced, and marked after, so that a kill between loses nothing."""

    def __init__(self, path: Path, revision: str) -> None:
        self._path = path
        self.made: list[Change] = []
        with contextlib.suppress(OSError, ValueError, TypeError, LookupError):  # the config holds all that matters
            stored = json.loads(path.read_bytes())
            self.made = [Change(**each) for each in stored["changes"] if stored["version"] == VERSION]
        if self.made and not self.made[-1].has_landed:
            last = self.made.pop()
            if last.after == revision:
                self._count(last)

    def has(self, press: str) -> bool:
        return bool(press) and any(change.press == press for change in self.made)

    def leading_to(self, revision: str) -> Change | None:
        standing = (change for change in reversed(self.made) if not (change.is_undoing or change.is_undone))
        return next((change for change in standing if change.after == revision), None)

    def overwritten(self, facts: Facts) -> list[Change]:
        """Return the changes that a hand edit has put back as they were."""
        found, later = [], set[str]()
        for change in reversed(self.made):
            own = change.replaced.keys() - later
            if own and all(facts.get(key) == change.replaced[key] for key in own):
                found.append(change)
            later |= own
        return found

    def begin(self, change: Change) -> None:
        self._write([*self.made, change])

    def finish(self, change: Change) -> None:
        self._count(change)
        with contextlib.suppress(OSError):  # it has been saved, and the next reading can tell
            self._write(self.made)

    def _count(self, change: Change) -> None:
        if change.is_undoing and (undone := self.leading_to(change.before)):
            undone.is_undone = True
        change.has_landed = True
        self.made.append(change)

    def _write(self, changes: list[Change]) -> None:
        stored = {"version": VERSION, "changes": [asdict(change) for change in changes[-_MOST_KEPT:]]}
        write_atomically(self._path, json.dumps(stored).encode())
