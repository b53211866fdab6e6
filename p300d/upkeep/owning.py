"""Gives each new file or folder its parent's owner, so that what is written under sudo still belongs to the service."""

import os
import stat
from pathlib import Path

from p300d.files import write_atomically


def take_owner(path: Path, model: os.stat_result) -> None:
    if os.geteuid() == 0:
        os.chown(path, model.st_uid, model.st_gid, follow_symlinks=False)


def _for_group(folder: os.stat_result) -> int:
    """Return the rights that the group inherits. It has some only in a folder closed to others, as /etc/p300d is."""
    return 0 if folder.st_mode & stat.S_IRWXO else folder.st_mode & (stat.S_IRGRP | stat.S_IXGRP)


def make_folder(folder: Path) -> Path:
    if not folder.exists():
        parent = make_folder(folder.parent).stat()
        folder.mkdir()
        folder.chmod(0o700 | _for_group(parent))
        take_owner(folder, parent)
    return folder


def write_file(path: Path, content: bytes, *, private: bool = False) -> None:
    """A `private` file is for the folder's owner alone. Any other that is replaced keeps its owner and rights."""
    model = make_folder(path.parent).stat()
    mode = 0o600 if private else 0o600 | _for_group(model) & stat.S_IRGRP
    if path.exists() and not private:
        model = path.stat()
        mode = stat.S_IMODE(model.st_mode)
    write_atomically(path, content, mode)
    take_owner(path, model)
