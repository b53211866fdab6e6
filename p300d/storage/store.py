"""Locks the state folder, and reads and writes the small files of formats.py. `keep_memory` stores a call for help."""

import contextlib
import fcntl
import logging
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from p300d.alerts.messages import Message
from p300d.caregiver.history import Day
from p300d.engine.effects import AlarmState, Memory
from p300d.errors import InputError
from p300d.files import read_bytes, write_atomically
from p300d.storage import formats
from p300d.storage.disk import Disk
from p300d.storage.formats import Row

log = logging.getLogger(__name__)

MISSING, DAMAGED, NEWER = "was missing", "was damaged", "was from a newer p300d"
UNSAVED_MARK = "unsaved"  # an empty file, which even a full card has room for
_MARKED = (*formats.THEIR_WORDS, formats.CONTENTS)  # The mark goes once these are saved. The last lists any loss.
_LIMIT_BYTES = 8 * 2**20
_AWAITED_S = 0.5  # A card that hangs must not hold up a call for longer.

T = TypeVar("T")


class FolderInUse(InputError):
    """A daemon is running on this state folder."""


def make_private(folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Keep other daemons off the folder. On a disk that takes no lock file, we go on without."""
    with contextlib.ExitStack() as stack:
        try:
            lock = os.open(make_private(folder) / "lock", os.O_RDONLY | os.O_CREAT, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for unfinished in folder.rglob(".*.part"):  # left by a power cut
                unfinished.unlink()
        except BlockingIOError:
            raise FolderInUse(
                f"Another p300d is already running on {folder}. Stop it, or give this one another name."
            ) from None
        except OSError:
            pass  # The first write will report it.
        yield


def content_of(path: Path) -> bytes | None:
    """Return a file's bytes, which are empty if it cannot be read, or None if there is nothing of that name."""
    with contextlib.suppress(InputError, OSError):
        if path.is_file():
            return read_bytes(path, "state file", _LIMIT_BYTES)
    return b"" if os.path.lexists(path) else None


def set_aside(path: Path) -> None:
    aside = next(other for n in count(1) if not os.path.lexists(other := path.with_suffix(f".unreadable-{n}")))
    path.rename(aside)
    log.warning("%s is not as this p300d left it. It is kept as %s.", path, aside.name)


def _shifted(standing: AlarmState, by_s: float) -> AlarmState:
    return replace(standing, moments_s={name: at_s + by_s for name, at_s in standing.moments_s.items()})


class StateStore:
    """Each file is read once. From then on what is in memory is the truth, and the disk is brought in step with it.

    Nothing is written over but what we read whole, or wrote ourselves: anything else is first set aside.
    """

    def __init__(self, folder: Path, disk: Disk) -> None:
        self.lost: dict[str, str] = {}  # by file, the words for a caregiver
        self.refused: set[Row[Any]] = set()  # whose last write failed
        self._folder, self._disk = folder, disk
        self._held: dict[Row[Any], bytes] = {}
        self._ours: dict[Path, bytes] = {}
        self._last_memory: Memory | None = None

    def read(self, row: Row[T], *, expected: bool = False) -> T:
        """A file that is `expected` is lost if it is not there."""
        if row not in self._held:
            self._load(row, expected)
        return row.decode(self._held[row]) if row in self._held else row.empty

    def keep(self, row: Row[T], value: T, within_s: float = 0.0) -> None:
        self._held[row] = row.encode(value)
        self._disk.put(row.what, partial(self._save, row), within_s)

    def wait_until_saved(self) -> None:
        self._disk.flush(_AWAITED_S)

    def lose(self, name: str, how: str, meaning: str) -> None:
        self.lost = self.lost | {name: f"The stored file {name} {how}. {meaning}"}

    def mend(self) -> None:
        """Queue a write of each file that differs from what we hold."""
        for row in list(self._held):
            self._disk.put(row.what, partial(self._save, row))

    def try_writing(self, row: Row[Any]) -> None:
        """Write the file at once, even if nothing has changed. `refused` has the outcome."""
        self._held.setdefault(row, row.encode(row.empty))
        self.refused.add(row)
        with contextlib.suppress(OSError):
            self._save(row)

    def move_to(self, folder: Path) -> None:
        """Change to another folder. The live rows come along. For all else, the new folder's own files count."""
        self._folder, self.refused, self._last_memory = folder, set(), None
        self._held = {row: held for row, held in self._held.items() if row.is_live and held != row.encode(row.empty)}

    def _load(self, row: Row[Any], expected: bool) -> None:
        path = self._folder / row.name
        if (content := content_of(path)) is None and not expected:
            return
        try:
            row.decode(content or b"")
        except formats.UNFIT as error:
            how = MISSING if content is None else NEWER if isinstance(error, formats.Newer) else DAMAGED
            self.lose(row.name, how, row.loss)
            self._held[row] = row.encode(row.salvage(content or b""))
            with contextlib.suppress(OSError):  # The next write then sets it aside.
                set_aside(path)
        else:
            self._held[row] = self._ours[path] = content or b""

    def _save(self, row: Row[Any]) -> None:
        path, content = self._folder / row.name, self._held.get(row)
        found = content_of(path)
        if content is None or (found == content and row not in self.refused):
            return
        try:
            if found not in (None, content, self._ours.get(path)):
                set_aside(path)
            write_atomically(make_private(self._folder) / row.name, content)
        except OSError:
            self.refused.add(row)
            if row in formats.THEIR_WORDS and found != content:
                with contextlib.suppress(OSError):
                    (self._folder / UNSAVED_MARK).touch(0o600)
            raise
        self._ours[path] = content
        self.refused.discard(row)
        if row in _MARKED and self.refused.isdisjoint(_MARKED):
            (self._folder / UNSAVED_MARK).unlink(missing_ok=True)

    # deploy/hand-back.py calls memory, standing, messages, history and own_words by name, in every release.
    def memory(self) -> Memory:
        return self.read(formats.MEMORY)

    def standing(self) -> AlarmState:
        return _shifted(self.read(formats.ALARM_STATE), time.monotonic() - time.time())

    def keep_standing(self, standing: AlarmState) -> None:
        """Store the alarm state with its moments by the wall clock, which alone goes on while the computer is off."""
        self.keep(formats.ALARM_STATE, _shifted(standing, time.time() - time.monotonic()))

    def messages(self) -> list[Message]:
        return list(self.read(formats.MESSAGES))

    def history(self) -> list[Day]:
        return list(self.read(formats.HISTORY))

    def own_words(self) -> dict[str, int]:
        return dict(self.read(formats.WORDS).words)

    def keep_memory(self, memory: Memory) -> None:
        """A call waits briefly for the card before anything shows it, so that a kill loses none that has sounded."""
        before, self._last_memory = self._last_memory or self.memory(), memory
        self.keep(formats.MEMORY, memory)
        if memory.help and (memory.help, memory.reasons) != (before.help, before.reasons):
            self.wait_until_saved()
