"""A copy of the last config that worked, for when an edit breaks the real one."""

import contextlib
import hashlib
import logging
from pathlib import Path

from p300d.config.loading import LIMIT_BYTES, parse_config
from p300d.config.schema import Config, default_state_dir
from p300d.errors import InputError
from p300d.files import read_text, reason, write_atomically
from p300d.storage.store import make_private

log = logging.getLogger(__name__)


def last_good_copy(path: Path) -> Path:
    # Found by the config's path alone: a broken file cannot tell us its name or state folder.
    return default_state_dir({}) / "last-good" / f"{hashlib.sha256(bytes(path.absolute())).hexdigest()[:16]}.toml"


def read_config(path: Path) -> tuple[Config, str]:
    """The config, and its text for `keep_as_good`."""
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
