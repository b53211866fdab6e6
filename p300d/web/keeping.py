"""Writes the secrets of the pages, which the daemon and a command under sudo may do at the same moment."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from p300d.files import write_atomically


def keep(path: Path, content: bytes) -> None:
    """Write a file atomically, so that only the folder's owner can read it."""
    _make(path.parent)
    write_atomically(path, content)
    _take_after_folder(path)


@contextlib.contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Waits until no other thread or process is changing what is in this folder."""
    handle = os.open(_make(folder), os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def _make(folder: Path) -> Path:
    if not folder.exists():
        _make(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _take_after_folder(folder)
    return folder


def _take_after_folder(path: Path) -> None:
    """Give what root has written to the folder's owner, as the service's user must still be able to read it."""
    if os.geteuid() == 0:
        owner = path.parent.stat()
        os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
