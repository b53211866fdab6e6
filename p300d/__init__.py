"""Work your home and write by attention alone. docs/api.md describes these names, which are loaded on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from p300d.decoding.decision.policies import COMMAND, LETTER
    from p300d.decoding.decoder import Decoder
    from p300d.decoding.model import Model
    from p300d.decoding.model_file import load_model, save_model
    from p300d.decoding.offline import decode
    from p300d.errors import InputError
    from p300d.recording.reader import read_recording
    from p300d.recording.types import Flash, Recording
    from p300d.training.fit import train

__all__ = [
    "COMMAND",
    "LETTER",
    "Decoder",
    "Flash",
    "InputError",
    "Model",
    "Recording",
    "decode",
    "load_model",
    "read_recording",
    "save_model",
    "train",
]

_HOMES = {
    "decoding.decision.policies": ("COMMAND", "LETTER"),
    "decoding.decoder": ("Decoder",),
    "decoding.model": ("Model",),
    "decoding.model_file": ("load_model", "save_model"),
    "decoding.offline": ("decode",),
    "errors": ("InputError",),
    "recording.reader": ("read_recording",),
    "recording.types": ("Flash", "Recording"),
    "training.fit": ("train",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"p300d.{module}"), name)
    raise AttributeError(f"module 'p300d' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
