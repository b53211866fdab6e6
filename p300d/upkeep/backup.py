"""Makes a backup. This is safe beside a running daemon, which replaces each of its files whole."""

import contextlib
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

from p300d.errors import InputError
from p300d.files import reason, sync_folder
from p300d.storage.last_good import InForce, config_in_force, legible_at
from p300d.upkeep import archive, contents
from p300d.upkeep.archive import BROKEN_CONFIG, CONFIG, CONFIG_FILE, STATE, is_plain
from p300d.upkeep.rooms import give_id


class Made(NamedTuple):
    files: int
    not_carried: list[str]
    of: InForce


def back_up(path: Path, out: Path, *, recordings: bool = False) -> Made:
    """Back up the room of the config at `path`. Afterwards `out` is unchanged, or whole and read back."""
    path = path.absolute()
    in_force = config_in_force(path)
    give_id(in_force.config.state_dir)
    sources, not_carried = _gather(in_force, path, recordings)
    if len(sources) >= archive.MOST_FILES or sum(map(_size_bytes, sources.values())) > archive.LIMIT_BYTES:
        raise InputError(f"There is more than a backup can hold: {archive.LIMITS}. Copy the recordings by hand.")
    if out.is_dir() or (out.exists() and out.stat().st_size and not archive.is_backup(out)):
        raise InputError(f"{out} is there already, and is no backup. Name a new file, such as backup.zip.")
    try:
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".p300d-backup.") as folder:
            scratch = Path(folder, out.name)
            # The file is private from the start, as a stick's FAT refuses a chmod.
            with os.fdopen(os.open(scratch, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
                archive.write_archive(file, sources, not_carried, config_works=in_force.working is not None)
                file.flush()
                os.fsync(file.fileno())
            with archive.open_archive(scratch) as written:
                scratch.replace(out)
    except OSError as error:
        if error.filename and Path(error.filename) in sources.values():
            raise InputError(f"Cannot read {error.filename}: {reason(error)}. Run this with sudo.") from None
        raise InputError(f"Cannot write {out}: {reason(error)}. Check its folder, and the room there.") from None
    sync_folder(out.parent)  # The stick may be pulled out as soon as we say that it is done.
    return Made(len(written.names), not_carried, in_force)


def _gather(in_force: InForce, path: Path, recordings: bool) -> tuple[dict[str, Path], list[str]]:
    folder, state_dir = path.parent.resolve(), in_force.config.state_dir.resolve()
    sources, not_carried = {CONFIG_FILE: in_force.working or path.resolve()}, []
    named = contents.named_files(in_force.config)
    if in_force.error and in_force.working and path.is_file():
        sources[BROKEN_CONFIG] = path.resolve()
        with contextlib.suppress(InputError):  # The edit that broke it may have named a new picture.
            named += contents.named_files(legible_at(path))
    if not state_dir.is_dir():
        not_carried.append(f"any models, words or messages: there is no state folder at {state_dir}")
    for file in contents.state_files(state_dir, recordings=recordings):
        if file.is_symlink():
            not_carried.append(f"{file}, which is a link")
        elif file != path.resolve():
            sources[f"{STATE}/{file.relative_to(state_dir)}"] = file
    in_state = set(sources.values())
    for file in dict.fromkeys([*named, *contents.files_beside(path)]):
        real = file.resolve()
        place = next((file.relative_to(top) for top in (path.parent, folder) if file.is_relative_to(top)), None)
        if real in in_state:
            continue
        if not real.is_file():
            not_carried.append(f"{file}, which is missing")
        elif place is None or not is_plain(place) or not real.is_relative_to(folder):
            not_carried.append(f"{file}, which is hidden, or outside the config's folder")
        else:
            sources[f"{CONFIG}/{place}"] = real
    if not recordings:
        not_carried.append("the recordings of EEG (--recordings takes them too)")
    return sources, [*not_carried, *contents.beyond_the_files(path)]


def _size_bytes(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
