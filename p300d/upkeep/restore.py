"""Puts a backup in place. All is checked and unpacked before anything is replaced, and what is replaced is kept."""

import contextlib
import os
import shutil
from itertools import count
from pathlib import Path, PurePosixPath

from p300d.config.loading import LIMIT_BYTES, load_config, parse_config
from p300d.config.schema import CREDENTIAL, Config, default_state_dir
from p300d.daemon.state import FolderInUse, holding
from p300d.errors import InputError
from p300d.files import decode_text, reason
from p300d.upkeep import contents
from p300d.upkeep.archive import CONFIG, CONFIG_FILE, STATE, Archive, is_backup, is_plain
from p300d.upkeep.https import AUTHORITY_KEY
from p300d.upkeep.owning import make_folder, take_owner, write_file

_UNPACKED = ".restoring"
_PRIVATE = (CREDENTIAL, AUTHORITY_KEY)  # which the service itself may not read
_SIGNS_OF_STATE = ("lock", "models", "editing-token", "pairing-token", "memory.json", contents.REPLACED)
_SYSTEM_FOLDERS = ("/bin", "/boot", "/dev", "/etc", "/lib", "/proc", "/run", "/sbin", "/sys", "/usr", "/var/spool")
_STILL_RUNNING = "p300d is running, and would write over what is restored. Stop it first. Nothing was changed."


class Restoration:
    """Of `archive`, with its config at `path`. Making one checks it, and changes nothing."""

    def __init__(self, archive: Archive, path: Path) -> None:
        self._archive, self._path = archive, path.absolute()
        if path.is_dir() or is_backup(path):
            raise InputError(f"{path} is no config. Give --config the place for one, such as p300d.toml.")
        self._state_dir_before = None
        with contextlib.suppress(InputError):
            self._state_dir_before = load_config(self._path).state_dir.resolve()
        config = self._config()
        self.state_dir = config.state_dir.resolve()
        self._check_state_dir(config)
        for ours in (self.state_dir / _UNPACKED, self.state_dir / contents.REPLACED):
            if ours.is_symlink():
                raise InputError(f"{ours} leads outside {self.state_dir}. Nothing was changed. Remove the link.")
        self._targets = {name: self._target(PurePosixPath(name)) for name in archive.names}

    def carry_out(self) -> Path | None:
        """The folder that holds what was replaced, if anything was."""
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
        try:
            with self._archive.open(CONFIG_FILE) as file:
                return parse_config(decode_text(file.read(LIMIT_BYTES + 1)), self._path)
        except (InputError, UnicodeDecodeError) as error:
            raise InputError(
                f"This p300d cannot use the backup's config, so nothing was changed. If it is from a newer one, "
                f"upgrade first.\n{error}"
            ) from None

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
                with self._archive.open(name) as member, (folder / name).open("wb") as file:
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
            displaced = {*contents.state_files(self.state_dir, recordings=False), self.state_dir / contents.INVENTORY}
            for file in (displaced | set(state.values())) - set(beside.values()):
                if os.path.lexists(file):
                    _move(file, kept / STATE / file.relative_to(self.state_dir))
            for name, target in state.items():
                _move(unpacked / name, target)
            for name, target in sorted(beside.items(), key=lambda pair: pair[0] == CONFIG_FILE):  # it names the rest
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
        """With its own owner and rights: the service is not to read the password by way of this."""
        make_folder(copy.parent)
        shutil.copy2(file, copy, follow_symlinks=False)
        take_owner(copy, file.stat())


def _move(file: Path, target: Path) -> None:
    make_folder(target.parent)
    file.replace(target)
