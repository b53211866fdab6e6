"""Writes and checks a backup: a zip of `manifest.json`, `config.toml`, its files in `config/`, and `state/`."""

import contextlib
import json
import lzma
import os
import shutil
import socket
import stat
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import IO, Annotated

from pydantic import BaseModel, BeforeValidator

from p300d.errors import InputError
from p300d.files import reason

VERSION = 1
CONFIG_FILE = "config.toml"  # whatever it was called
CONFIG, STATE = "config", "state"
BROKEN_CONFIG = f"{CONFIG}/p300d.toml.broken"  # the file as it was, where the last good one stands in for it
LIMIT_BYTES, MOST_FILES = 2 * 2**30, 20_000  # unpacked
LIMITS = f"{LIMIT_BYTES // 2**30} GB in {MOST_FILES:,} files"
_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 8 * 2**20
# zipfile lets these through from a damaged archive. RuntimeError is for one with a password.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class Manifest(BaseModel):
    """These are the keys of `manifest.json` that a restore reads. The first backups lack those with defaults."""

    made: Annotated[datetime, BeforeValidator(datetime.fromisoformat)]
    files: list[str]
    not_carried: list[str]
    computer: str = ""
    config_works: bool = True


def is_plain(path: PurePosixPath | Path) -> bool:
    """Say whether a path stays within its folder, and passes through nothing hidden."""
    is_readable = str(path).isprintable() and "\\" not in str(path)
    return is_readable and not path.is_absolute() and not any(part.startswith(".") for part in path.parts)


def write_archive(
    file: IO[bytes], sources: Mapping[str, Path], not_carried: Sequence[str], *, config_works: bool
) -> None:
    """Write a backup of `sources`, whose keys are their names in the archive."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, path in sources.items():
            try:
                handle = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            except FileNotFoundError:  # The running daemon has just pruned it.
                continue
            with os.fdopen(handle, "rb") as source, zipped.open(name, "w") as member:
                shutil.copyfileobj(source, member)
        manifest = {
            "format": "p300d-backup",
            "version": VERSION,
            "release": version("p300d"),
            "made": datetime.now().astimezone().isoformat(timespec="seconds"),
            "computer": socket.gethostname(),
            "config_works": config_works,
            "files": zipped.namelist(),
            "not_carried": list(not_carried),
        }
        zipped.writestr(_MANIFEST, json.dumps(manifest, indent=1))


def is_backup(path: Path) -> bool:
    with contextlib.suppress(*_DAMAGE), zipfile.ZipFile(path) as zipped:
        return {_MANIFEST, CONFIG_FILE} <= set(zipped.namelist())
    return False


class Archive:
    """An Archive is a backup that has been read to its end, and found whole and harmless."""

    def __init__(self, zipped: zipfile.ZipFile, path: Path) -> None:
        self._zipped, self._path = zipped, path
        members = [member for member in zipped.infolist() if not member.is_dir()]
        self.size_bytes = sum(member.file_size for member in members)
        if self.size_bytes > LIMIT_BYTES or len(members) > MOST_FILES:
            raise self._refusal(f"would unpack to more than the limit of {LIMITS}")
        self.names = sorted(member.filename for member in members if member.filename != _MANIFEST)
        self.manifest = self._read_manifest()
        self.not_carried = [words for words in self.manifest.not_carried if words.isprintable()]
        for member in members:
            self._check_place(member)
        if self.names != sorted(self.manifest.files) or CONFIG_FILE not in self.names:
            raise self._refusal("does not hold the files that it lists")
        if {str(folder) for name in self.names for folder in PurePosixPath(name).parents} & set(self.names):
            raise self._refusal("uses one name for both a file and a folder")
        if damaged := zipped.testzip():  # This also holds each file to its stated size.
            raise self._refusal(f"is damaged, in {damaged}")

    def open(self, name: str) -> IO[bytes]:
        return self._zipped.open(name)

    def read(self, name: str, most_bytes: int) -> bytes | None:
        if name not in self.names:
            return None
        with self.open(name) as file:
            return file.read(most_bytes)

    def _read_manifest(self) -> Manifest:
        try:
            with self.open(_MANIFEST) as file:
                stored = json.loads(file.read(_MOST_MANIFEST_BYTES))
            if stored["version"] > VERSION:
                raise InputError(f"{self._path} is from a newer p300d. Upgrade p300d, and then restore it.")
            return Manifest.model_validate(stored)
        except (KeyError, TypeError, ValueError):
            raise self._refusal("is not one that p300d backup made") from None

    def _check_place(self, member: zipfile.ZipInfo) -> None:
        name, path = member.filename, PurePosixPath(member.filename)
        is_within = len(path.parts) > 1 and path.parts[0] in (CONFIG, STATE) and is_plain(path) and str(path) == name
        if stat.S_ISLNK(member.external_attr >> 16) or not (is_within or name in (_MANIFEST, CONFIG_FILE)):
            raise self._refusal(f"holds {name[:80]!r}, which leads outside the config's folder and the state folder")

    def _refusal(self, why: str) -> InputError:
        return InputError(f"{self._path} {why}. Nothing was changed. Use another backup.")


@contextlib.contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"Cannot read the backup {path}: {reason(error)}. Check its name and folder.") from None
        try:
            archive = Archive(stack.enter_context(zipfile.ZipFile(file)), path)
        except _DAMAGE:
            raise InputError(
                f"{path} is damaged, or is no backup. Nothing was changed. Copy it again, or use another."
            ) from None
        yield archive
