"""The config that a room runs on. Backups matter most when things are broken, so a typo must not hide the room."""

from pathlib import Path
from typing import NamedTuple

from p300d.config.loading import LIMIT_BYTES, legible_config, load_config
from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.files import read_text
from p300d.storage.last_good import last_good, last_good_copy


class InForce(NamedTuple):
    config: Config
    working: Path | None  # the file itself, or else the daemon's last good copy; with neither, `config` is a guess
    error: str = ""  # of the file itself


def config_in_force(path: Path) -> InForce:
    """Raises InputError where there is neither a text at `path` nor a last good copy."""
    try:
        return InForce(load_config(path), path.resolve())
    except InputError as error:
        if good := last_good(path):
            return InForce(good, last_good_copy(path), str(error))
        return InForce(legible_at(path), None, str(error))


def legible_at(path: Path) -> Config:
    return legible_config(read_text(path, "config file", LIMIT_BYTES), path)
