"""Tells one room from another. Most rooms keep the default name, so a room's first backup gives it an id."""

import contextlib
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from p300d.names import plain_text
from p300d.storage import formats
from p300d.storage.folder import TOKENS
from p300d.storage.store import content_of
from p300d.upkeep.contents import ROOM_ID, state_files
from p300d.upkeep.owning import write_file

T = TypeVar("T")

_as_text = TypeAdapter(str).validate_python
_ID = formats.Row(ROOM_ID, "", "", "", lambda fields: _as_text(fields["id"]), lambda room_id: {"id": room_id})
_NAMES_AS_INSTALLED = ("bedroom", "p300d")
_LONGEST_SHOWN = 64


@dataclass(frozen=True)
class Room:
    """Describes a room as its state folder, or a backup of that, shows it."""

    name: str  # empty where a broken config does not say
    computer: str  # empty in a backup from before these were noted
    files: tuple[str, ...]
    read: Callable[[str], bytes | None]

    @classmethod
    def at(cls, state_dir: Path, name: str, computer: str) -> "Room":
        files = (str(file.relative_to(state_dir)) for file in state_files(state_dir, recordings=False))
        return cls(name, computer, tuple(files), lambda file: content_of(state_dir / file))

    def __str__(self) -> str:
        name = f'"{self.name}"' if self.name else "a room of unknown name"
        computer = f" on the computer {plain_text(self.computer, _LONGEST_SHOWN)}" if self.computer else ""
        return name + computer + (f" (room id {plain_text(self.id, _LONGEST_SHOWN)})" if self.id else "")

    @property
    def id(self) -> str:
        return self._stored(_ID)

    @property
    def tokens(self) -> list[str]:
        return [file for file in TOKENS if file in self.files]

    def is_fresh_for(self, backup: "Room") -> bool:
        """Say whether nobody lives here yet. The tokens and empty files of a first start are no sign of use."""
        signs = (
            self.id,
            self.name not in ("", backup.name, *_NAMES_AS_INSTALLED),
            any(file.startswith(("models/", "config-undo/")) or ".unreadable-" in file for file in self.files),
            self._stored(formats.ALARM_STATE).worked,
            self._stored(formats.TABLET).tablet,
            self._stored(formats.MEMORY).text,
            self._stored(formats.MESSAGES),
            self._stored(formats.NOTICES).last_number,
            any(self._stored(formats.WORDS)),
            any(day.commands for day in self._stored(formats.HISTORY)),
        )
        return not any(signs)

    def is_that_of(self, backup: "Room") -> bool:
        """A room that was set up from another's backup has that one's id too, so the names must not differ either."""
        names = ((self.name, backup.name), (self.computer, backup.computer))
        if any(ours and theirs and ours != theirs for ours, theirs in names):
            return False
        if backup.id:
            return backup.id == self.id
        # A backup from before there were ids is known by what no two rooms have in common.
        tablet = self._stored(formats.TABLET).tablet
        has_same_model = any(self._shares(backup, file) for file in backup.files if file.endswith(".model"))
        has_same_tablet = bool(tablet) and tablet == backup._stored(formats.TABLET).tablet
        return has_same_model or has_same_tablet or self.has_links_of(backup)

    def has_links_of(self, backup: "Room") -> bool:
        return bool(backup.tokens) and all(self._shares(backup, file) for file in backup.tokens)

    def _shares(self, other: "Room", file: str) -> bool:
        return bool(content := self.read(file)) and content == other.read(file)

    def _stored(self, row: formats.Row[T]) -> T:
        if not (content := self.read(row.name)):
            return row.empty
        try:
            return row.decode(content)
        except formats.UNFIT:
            return row.salvage(content)


def give_id(state_dir: Path) -> None:
    """Give the room an id, unless it has one. A card that refuses the write needs its backup most, so that goes on."""
    if state_dir.is_dir() and not _ID.salvage(content_of(state_dir / ROOM_ID) or b""):
        with contextlib.suppress(OSError):
            write_file(state_dir / ROOM_ID, _ID.encode(secrets.token_hex(6)), private=True)
