"""Puts a backup in place. All is checked and unpacked before anything is replaced, and what is replaced is kept."""

import contextlib
import os
import shutil
import socket
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from p300d.config.checks import CREDENTIAL
from p300d.config.loading import LIMIT_BYTES, legible_config, parse_config
from p300d.config.schema import Config, default_state_dir
from p300d.errors import InputError
from p300d.files import decode_text, reason
from p300d.storage.formats import CONTENTS
from p300d.storage.last_good import InForce, config_in_force
from p300d.storage.store import UNSAVED_MARK, FolderInUse, holding
from p300d.upkeep import contents
from p300d.upkeep.archive import BROKEN_CONFIG, CONFIG, CONFIG_FILE, STATE, Archive, is_backup, is_plain
from p300d.upkeep.https import AUTHORITY_KEY
from p300d.upkeep.owning import make_folder, take_owner, write_file
from p300d.upkeep.rooms import Room

_UNPACKED = ".restoring"
_MOST_COMPARED_BYTES = 8 * 2**20
_PRIVATE = (CREDENTIAL, AUTHORITY_KEY)  # which the service itself may not read
_SIGNS_OF_STATE = ("lock", "models", "editing-token", "pairing-token", "memory.json", contents.REPLACED)
_SYSTEM_FOLDERS = ("/bin", "/boot", "/dev", "/etc", "/lib", "/proc", "/run", "/sbin", "/sys", "/usr", "/var/spool")
_STILL_RUNNING = "p300d is running, and would write over what is restored. Stop it first. Nothing was changed."


class Restoration:
    """Restores `archive`, with its config at `path`. The constructor only checks, and changes nothing.

    A backup cannot know which links were ended after it was made. So today's stay, unless `links` asks for its own.
    """

    def __init__(self, archive: Archive, path: Path, *, links: bool = False) -> None:
        self._archive, self._path = archive, path.absolute()
        if path.is_dir() or is_backup(path):
            raise InputError(f"{path} is no config. Give --config the place for one, such as p300d.toml.")
        today = None
        with contextlib.suppress(InputError):
            today = config_in_force(self._path)
        self._state_dir_before = today.config.state_dir.resolve() if today else None
        # Each file, by its name in an archive, comes from a member of this one or from a file of this computer.
        self._sources: dict[str, str | Path] = {name: name for name in archive.names}
        self._sources.pop(f"{STATE}/{UNSAVED_MARK}", None)  # An earlier release may have put it in a backup.
        config = self._config()
        self.theirs = self._room_in_archive(config)
        self.config_works = archive.manifest.config_works
        if today and today.working and not archive.manifest.config_works:  # It must not displace one that works.
            self._sources |= {CONFIG_FILE: today.working, BROKEN_CONFIG: CONFIG_FILE}
            config, self.config_works = today.config, True
        self.state_dir = config.state_dir.resolve()
        self._check_state_dir(config)
        for ours in (self.state_dir / _UNPACKED, self.state_dir / contents.REPLACED):
            if ours.is_symlink():
                raise InputError(f"{ours} leads outside {self.state_dir}. Nothing was changed. Remove the link.")
        self._staying: set[Path] = set()  # of today's state
        here = self._rooms_here(today)
        in_use = [room for room in here.values() if not room.is_fresh_for(self.theirs)]
        self.other_room = next((room for room in in_use if not room.is_that_of(self.theirs)), None)
        self._settle_id()
        self.brings_links = links and bool(self.theirs.tokens)
        paired = next((folder for folder, room in here.items() if room.tokens), self.state_dir)
        self.has_same_links = here[paired].has_links_of(self.theirs)
        if not self.brings_links:
            self._keep_links(paired)
        self._targets = {name: self._target(PurePosixPath(name)) for name in self._sources}
        self.broken_config = self._targets.get(BROKEN_CONFIG)

    def carry_out(self) -> Path | None:
        """Restore the backup, and return the folder that holds what was replaced, if anything was."""
        before = self._state_dir_before
        try:
            with contextlib.ExitStack() as locks:
                if before and before != self.state_dir and (before / "lock").exists():
                    locks.enter_context(holding(before))
                locks.enter_context(holding(make_folder(self.state_dir)))
                take_owner(self.state_dir / "lock", self.state_dir.stat())
                unpacked = self.state_dir / _UNPACKED
                try:
                    self._unpack(unpacked)
                    return self._put_in_place(unpacked)
                finally:
                    shutil.rmtree(unpacked, ignore_errors=True)
        except FolderInUse:
            raise InputError(_STILL_RUNNING) from None

    def _config(self) -> Config:
        read = parse_config if self._archive.manifest.config_works else legible_config
        try:
            return read(decode_text(self._archive.read(CONFIG_FILE, LIMIT_BYTES + 1) or b""), self._path)
        except (InputError, UnicodeDecodeError) as error:
            raise InputError(
                f"This p300d cannot use the backup's config, so nothing was changed. If it is from a newer one, "
                f"upgrade first.\n{error}"
            ) from None

    def _room_in_archive(self, config: Config) -> Room:
        archive, within = self._archive, f"{STATE}/"
        files = tuple(name.removeprefix(within) for name in archive.names if name.startswith(within))
        name = _name_in(config, works=archive.manifest.config_works)
        return Room(
            name, archive.manifest.computer, files, lambda file: archive.read(within + file, _MOST_COMPARED_BYTES)
        )

    def _rooms_here(self, today: InForce | None) -> dict[Path, Room]:
        """Return the rooms by state folder, today's first. There are two if the backup names another folder."""
        names = {}
        if today:
            names[today.config.state_dir.resolve()] = _name_in(today.config, works=today.working is not None)
        names.setdefault(self.state_dir, "")
        return {folder: Room.at(folder, name, socket.gethostname()) for folder, name in names.items()}

    def _settle_id(self) -> None:
        """After another room's backup this is neither room, so it gets a new id with its next backup."""
        if self.other_room:
            self._sources.pop(f"{STATE}/{contents.ROOM_ID}", None)
        elif not self.theirs.id:
            self._staying.add(self.state_dir / contents.ROOM_ID)

    def _keep_links(self, folder: Path) -> None:
        """Keep the links in `folder`. If the state moves back to an earlier folder, the links there are old too."""
        for name in contents.LINKS:
            self._sources.pop(f"{STATE}/{name}", None)
            if folder == self.state_dir:
                self._staying.add(folder / name)
            elif (folder / name).is_file() and not (folder / name).is_symlink():
                self._sources[f"{STATE}/{name}"] = folder / name

    def _open(self, name: str) -> IO[bytes]:
        source = self._sources[name]
        if isinstance(source, str):
            return self._archive.open(source)
        return os.fdopen(os.open(source, os.O_RDONLY | os.O_NOFOLLOW), "rb")

    def _check_state_dir(self, config: Config) -> None:
        """The archive's own config says where its state goes, and must not be a way to write just anywhere."""
        folder, beside = self.state_dir, self._path.parent.resolve()
        if folder in (self._state_dir_before, default_state_dir({"name": config.name}).resolve()):
            return
        if folder.is_relative_to(beside):
            is_ordinary = is_plain(folder.relative_to(beside))
        else:
            is_ordinary = is_plain(folder.relative_to("/")) and not any(map(folder.is_relative_to, _SYSTEM_FOLDERS))
        held = {entry.name for entry in folder.iterdir()} if folder.exists() else set()
        if not is_ordinary or (held and held.isdisjoint(_SIGNS_OF_STATE)):
            raise InputError(
                f"The backup's config keeps its state in {folder}, which has other uses here. Nothing was changed. "
                f"If that is right, first put a config with that state_dir at {self._path}."
            )

    def _target(self, name: PurePosixPath) -> Path:
        within = Path(*name.parts[1:])
        folder = self.state_dir if name.parts[0] == STATE else self._path.parent.resolve()
        target = self._path.resolve() if str(name) == CONFIG_FILE else (folder / within).parent.resolve() / within.name
        if name.parts[0] == STATE and not contents.is_state(within):
            raise InputError(f"The backup holds {name}, which no backup does. Nothing was changed. Use another.")
        if within.parts and not target.is_relative_to(folder):
            raise InputError(f"{folder / within} leads outside {folder}. Nothing was changed. Remove the link.")
        if target.is_dir() or any(parent.is_file() for parent in target.parents):
            raise InputError(f"Something else is in the way of the file {target}. Nothing was changed. Move it.")
        return target

    def _unpack(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)  # left by a power cut
        try:
            for name, target in self._targets.items():
                nearest = next(parent for parent in target.parents if parent.exists())
                if not os.access(nearest, os.W_OK, effective_ids=True):
                    raise InputError(f"Cannot write in {nearest}. Nothing was changed. Run this with sudo.")
                make_folder((folder / name).parent)
                with self._open(name) as member, (folder / name).open("wb") as file:
                    os.fchmod(file.fileno(), 0o600)
                    shutil.copyfileobj(member, file)
                    file.flush()
                    os.fsync(file.fileno())
                take_owner(folder / name, folder.stat())
        except OSError as error:
            raise InputError(
                f"Cannot unpack the backup in {self.state_dir}: {reason(error)}. Nothing was changed. "
                f"It needs {self._archive.size_bytes / 2**20:.0f} MB."
            ) from None

    def _put_in_place(self, unpacked: Path) -> Path | None:
        earlier = self.state_dir / contents.REPLACED
        kept = next(folder for number in count(1) if not (folder := earlier / str(number)).exists())
        state = {name: target for name, target in self._targets.items() if name.startswith(f"{STATE}/")}
        beside = {name: target for name, target in self._targets.items() if name not in state}
        try:
            for name, target in beside.items():
                if target.exists():
                    self._keep_copy(target, kept / name)
            # All of the state goes, or a later model would hide the one that is restored. Other recordings can stay.
            displaced = {*contents.state_files(self.state_dir, recordings=False), self.state_dir / CONTENTS.name}
            for file in ((displaced - self._staying) | set(state.values())) - set(beside.values()):
                if os.path.lexists(file):
                    _move(file, kept / STATE / file.relative_to(self.state_dir))
            for name, target in state.items():
                _move(unpacked / name, target)
            # The config goes last, since it names the rest.
            for name, target in sorted(beside.items(), key=lambda pair: pair[0] == CONFIG_FILE):
                write_file(target, (unpacked / name).read_bytes(), private=name.removeprefix(f"{CONFIG}/") in _PRIVATE)
        except OSError as error:
            raise InputError(
                f"Restoring stopped part way, at {error.filename or self.state_dir}: {reason(error)}. "
                f"Mend that, and restore again. What was here before is in {kept}."
            ) from None
        os.sync()
        return kept if kept.exists() else None

    @staticmethod
    def _keep_copy(file: Path, copy: Path) -> None:
        """Copy a file with its owner and rights, so that the service cannot read the password in the copy."""
        make_folder(copy.parent)
        shutil.copy2(file, copy, follow_symlinks=False)
        take_owner(copy, file.stat())


def _name_in(config: Config, *, works: bool) -> str:
    """In a broken config, the default may only stand in for a name that cannot be read."""
    return config.name if works or "name" in config.model_fields_set else ""


def _move(file: Path, target: Path) -> None:
    make_folder(target.parent)
    file.replace(target)
