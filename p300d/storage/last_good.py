"""Keeps a copy of the last config that worked, and falls back on it when an edit breaks the real one."""

import contextlib
import hashlib
import logging
from pathlib import Path
from typing import NamedTuple

from p300d.config.loading import LIMIT_BYTES, legible_config, load_config, parse_config
from p300d.config.schema import Config, default_state_dir
from p300d.errors import InputError
from p300d.files import read_text, reason, write_atomically
from p300d.storage.store import make_private

log = logging.getLogger(__name__)


def last_good_copy(path: Path) -> Path:
    # The copy is found by the config's path alone, since a broken file cannot tell us its name or state folder.
    return default_state_dir({}) / "last-good" / f"{hashlib.sha256(bytes(path.absolute())).hexdigest()[:16]}.toml"


def read_config(path: Path) -> tuple[Config, str]:
    """Return the config, and its text for `keep_as_good`."""
    text = read_text(path, "config file", LIMIT_BYTES)
    return parse_config(text, path), text


def keep_as_good(path: Path, text: str) -> None:
    copy = last_good_copy(path)
    try:
        if not copy.exists() or copy.read_bytes() != text.encode():
            make_private(copy.parent)
            write_atomically(copy, text.encode())
    except OSError as error:
        log.warning("Cannot keep a copy of the config in %s: %s.", copy.parent, reason(error))


def last_good(path: Path) -> Config | None:
    with contextlib.suppress(InputError):
        return parse_config(read_text(last_good_copy(path), "config file", 4 * LIMIT_BYTES), path)
    return None


class InForce(NamedTuple):
    config: Config
    working: Path | None  # the file itself, or else the daemon's last good copy; with neither, `config` is a guess
    error: str = ""  # of the file itself


def config_in_force(path: Path) -> InForce:
    """Return the config that the room runs on. Backups matter most when things are broken, so a typo must not hide it.

    InputError is raised where there is neither a text at `path` nor a last good copy.
    """
    try:
        return InForce(load_config(path), path.resolve())
    except InputError as error:
        if good := last_good(path):
            return InForce(good, last_good_copy(path), str(error))
        return InForce(legible_at(path), None, str(error))


def legible_at(path: Path) -> Config:
    return legible_config(read_text(path, "config file", LIMIT_BYTES), path)
