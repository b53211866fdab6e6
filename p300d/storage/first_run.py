"""Tells a first start from one whose state folder has been lost, by an empty file beside the config."""

import contextlib
import os
from pathlib import Path


def _note_for(config_path: Path) -> Path:
    real = Path(os.path.realpath(config_path))  # the service may write where the link leads, and not where it lies
    return real.with_name(f".{real.name}.has-run")


def has_run(config_path: Path) -> bool:
    """Where no note can be kept there is no telling, and a needless ring is better than a loss in silence."""
    note = _note_for(config_path)
    return os.path.lexists(note) or not os.access(note.parent, os.W_OK)


def note_run(config_path: Path) -> None:
    with contextlib.suppress(OSError):
        os.close(os.open(_note_for(config_path), os.O_RDONLY | os.O_CREAT, 0o600))
