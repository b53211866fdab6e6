"""Saves the config file whole or not at all, and keeps its earlier versions and the list of the app's changes.

Each version is a plain copy in the state folder, named for its turn and for the revision that replaced it. The list
serves to show a change, to undo it, and to save no press twice.
"""

import contextlib
import hashlib
import json
import re
import stat
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from p300d.caregiver.editing.facts import Facts, facts_of
from p300d.caregiver.sentences import refusal, sentence
from p300d.config.loading import LIMIT_BYTES, parse_config
from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.files import decode_text, read_bytes, write_atomically

_CHANGES_VERSION = 1
_MOST_CHANGES_KEPT = 60
_MOST_FACTS = 20  # of one change: enough to notice that it is gone
_MOST_UNDOS = 20
_MOST_MEDIA_BYTES = 300 * 2**20
_UNUSED_KEPT_S = 24 * 3600
MEDIA_NAME = re.compile(r"[0-9a-f]{20}\.(jpg|wav|txt)")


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
            self.made = [Change(**each) for each in stored["changes"] if stored["version"] == _CHANGES_VERSION]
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
        stored = {"version": _CHANGES_VERSION, "changes": [asdict(change) for change in changes[-_MOST_CHANGES_KEPT:]]}
        write_atomically(self._path, json.dumps(stored).encode())


class ChangedMeanwhile(InputError):
    def __init__(self) -> None:
        super().__init__(sentence("changed meanwhile"))


def revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


class ConfigFile:
    def __init__(self, path: Path, state_dir: Path) -> None:
        self.path, self._undos = path.absolute(), state_dir / "config-undo"
        # Installed, the file is a link into the one folder that the service may write in.
        self._real, folder = self.path.resolve(), self.path.parent
        inside = self._real.parent.is_relative_to(folder.resolve())
        self._media = (self._real.parent.relative_to(folder.resolve()) if inside else Path()) / "media"
        self.content = self._read()
        self.changes = Changes(self._undos / "changes.json", self.revision)

    @property
    def text(self) -> str:
        try:
            return decode_text(self.content)
        except UnicodeDecodeError:
            raise InputError("The config file is not text in an encoding we know. Save it as UTF-8.") from None

    @property
    def revision(self) -> str:
        return revision_of(self.content)

    @property
    def earlier_copy(self) -> Path | None:
        """This is the copy that undoing would bring back, if there is one."""
        return max(self._undos.glob(f"[0-9]*-{self.revision}.toml"), default=None)

    @cached_property
    def config(self) -> Config:
        return parse_config(self.text, self.path)

    def save(self, text: str, change: Change, check: Callable[[Config], None]) -> None:
        """Save the edited text. What `p300d check` would refuse raises ConfigError, and `check` may refuse more."""
        try:
            content = (text.replace("\n", "\r\n") if b"\r\n" in self.content else text).encode()
        except UnicodeEncodeError:
            raise InputError("The text holds half of a character. Type it again.") from None
        if len(content) > LIMIT_BYTES:
            raise InputError("The config would be larger than its limit of 1 MB. Remove some items.")
        check(edited := self._checked(content))
        if content == self.content:
            return
        self._undos.mkdir(mode=0o700, parents=True, exist_ok=True)
        kept = sorted(self._undos.glob("[0-9]*.toml"))
        turn = int(kept[-1].name[:9]) + 1 if kept else 1
        write_atomically(self._undos / f"{turn:09}-{revision_of(content)}.toml", self.content)
        self._replace(content, edited, change)
        for old in kept[: 1 - _MOST_UNDOS]:
            old.unlink()
        self._drop_unused_media()

    def undo(self, press: str) -> None:
        if (before := self.earlier_copy) is None:
            raise refusal("nothing to undo")
        content, undone = before.read_bytes(), self.changes.leading_to(self.revision) or Change("", "earlier", {})
        try:
            earlier = self._checked(content)
        except (InputError, UnicodeDecodeError):
            raise refusal("damaged copy") from None
        if undone.before not in ("", revision_of(content)):  # cut short, it may still be a config
            raise refusal("damaged copy")
        self._replace(content, earlier, Change(press, undone.code, undone.values, is_undoing=True))
        before.unlink()

    def keep_media(self, content: bytes, ending: str) -> str:
        """Store an upload beside the config, and return the name that it is given."""
        folder, name = self.path.parent / self._media, revision_of(content) + ending
        folder.mkdir(exist_ok=True)
        if sum(file.stat().st_size for file in folder.iterdir()) + len(content) > _MOST_MEDIA_BYTES:
            raise InputError("There is no room for more pictures and sounds. Remove some items, and try tomorrow.")
        write_atomically(folder / name, content, 0o640)
        return name

    def media_path(self, name: object) -> str:
        """Return the path by which the config names an upload."""
        if not (isinstance(name, str) and MEDIA_NAME.fullmatch(name)):
            raise InputError("A picture or a sound must be uploaded first.")
        return str(self._media / name)

    def _read(self) -> bytes:
        return read_bytes(self._real, "config file", LIMIT_BYTES)

    def _checked(self, content: bytes) -> Config:
        return parse_config(decode_text(content), self.path, with_media=True)

    def _replace(self, content: bytes, config: Config, change: Change) -> None:
        change.before, change.after = self.revision, revision_of(content)
        change.note_facts(facts_of(self.config), facts_of(config))
        self.changes.begin(change)
        if self._read() != self.content:
            raise ChangedMeanwhile
        write_atomically(self._real, content, stat.S_IMODE(self._real.stat().st_mode))
        self.content, self.config = content, config
        self.changes.finish(change)

    def _drop_unused_media(self) -> None:
        versions = [self.content, *(file.read_bytes() for file in self._undos.glob("*.toml"))]
        used = {
            found[0]
            for version in versions
            for found in MEDIA_NAME.finditer(version.decode(errors="replace").replace("\0", ""))
        }
        for file in (self.path.parent / self._media).glob("*"):
            with contextlib.suppress(OSError):
                is_old = time.time() - file.stat().st_mtime > _UNUSED_KEPT_S
                if MEDIA_NAME.fullmatch(file.name) and file.name not in used and is_old:
                    file.unlink()
