"""The state folder: its lock, and the small files that carry the person's text, words and alarms over a restart."""

import contextlib
import fcntl
import json
import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from p300d.alerts.messages import Message
from p300d.caregiver.history import Day
from p300d.daemon.disk import Disk
from p300d.engine.effects import Memory, Standing
from p300d.errors import InputError
from p300d.files import read_bytes, write_atomically

log = logging.getLogger(__name__)

VERSION = 1  # of each file not named below
# What version 2 of a file added, and so what version 1 of it is given.
_ADDED: dict[str, dict[str, Any]] = {"memory": {"spoken": 0}, "words": {"sentences": {}}}
_LIMIT_BYTES = 8 * 2**20

T = TypeVar("T")
Kept = TypeVar("Kept", Memory, Standing, Message)


class FolderInUse(InputError):
    """A daemon is running on this state folder."""


def make_private(folder: Path) -> Path:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Keeps other daemons off the folder. On a disk that takes no lock file, we go on without."""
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
            pass  # the first write will report it
        yield


class Keepsakes:
    def __init__(self, folder: Path, disk: Disk) -> None:
        self._folder, self._disk = folder, disk

    def memory(self) -> Memory:
        return self._read("memory", partial(_typed, Memory())) or Memory()

    def standing(self) -> Standing:
        return self._read("alerts", partial(_typed, Standing())) or Standing()

    def messages(self) -> list[Message]:
        example = Message(0, "", "")
        return self._read("messages", lambda stored: [_typed(example, each) for each in stored["messages"]]) or []

    def history(self) -> list[Day]:
        return self._read("history", lambda stored: [Day.stored(day) for day in stored["days"]]) or []

    def keep_history(self, days: Iterable[Day]) -> None:
        self._write("the history", "history", {"days": [asdict(day) for day in days]})

    def own_words(self) -> dict[str, int]:
        return self._read("words", lambda stored: dict(stored["words"].items())) or {}

    def own_sentences(self) -> dict[str, int]:
        return self._read("words", lambda stored: dict(stored["sentences"].items())) or {}

    def keep_memory(self, memory: Memory) -> None:
        self._write("the unsent text", "memory", asdict(memory))

    def keep_standing(self, standing: Standing) -> None:
        self._write("the state of the alarms", "alerts", asdict(standing))

    def keep_messages(self, messages: Iterable[Message]) -> None:
        self._write("the messages", "messages", {"messages": [asdict(message) for message in messages]})

    def keep_own_words(self, words: Mapping[str, int], sentences: Mapping[str, int] | None = None) -> None:
        self._write("the learnt words", "words", {"words": words, "sentences": sentences or {}})

    def _write(self, what: str, name: str, fields: Mapping[str, Any]) -> None:
        content = json.dumps({"version": VERSION + (name in _ADDED), **fields}).encode()
        self._disk.put(what, lambda: write_atomically(make_private(self._folder) / f"{name}.json", content))

    def _read(self, name: str, parse: Callable[[Any], T]) -> T | None:
        """A file that cannot be used is moved aside, so that we do not write over it."""
        path = self._folder / f"{name}.json"
        with contextlib.suppress(OSError):
            if not path.exists():
                return None
            with contextlib.suppress(InputError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
                stored = json.loads(read_bytes(path, "state file", _LIMIT_BYTES))
                if stored["version"] == VERSION:
                    return parse(stored | _ADDED.get(name, {}))
                if stored["version"] == VERSION + 1 and name in _ADDED:
                    return parse(stored)
            aside = next(other for n in count(1) if not (other := path.with_suffix(f".unreadable-{n}")).exists())
            log.warning("%s is damaged, or from a newer p300d. It is kept as %s.", path, aside.name)
            path.rename(aside)
        return None


def _typed(example: Kept, stored: Mapping[str, Any]) -> Kept:
    """`stored` as the example's class. Raises where a field is missing, or is unlike the example's."""
    fields = {name: stored[name] for name in asdict(example)}
    for name, value in fields.items():
        if type(value) is not type(getattr(example, name)) or not (isinstance(value, str) or 0 <= value < math.inf):
            raise TypeError(name)
    return replace(example, **fields)
