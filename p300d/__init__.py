"""Work your home and write by attention alone. docs/api.md describes these names, which are loaded on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from p300d.decoding.decision.policies import COMMAND as COMMAND
    from p300d.decoding.decision.policies import LETTER as LETTER
    from p300d.decoding.decoder import Decoder as Decoder
    from p300d.decoding.model import Model as Model
    from p300d.decoding.model_file import load_model as load_model
    from p300d.decoding.model_file import save_model as save_model
    from p300d.decoding.offline import decode as decode
    from p300d.errors import InputError as InputError
    from p300d.recording.reader import read_recording as read_recording
    from p300d.recording.types import Flash as Flash
    from p300d.recording.types import Recording as Recording
    from p300d.research.methods.by_name import train as train

_HOMES = {
    "decoding.decision.policies": ("COMMAND", "LETTER"),
    "decoding.decoder": ("Decoder",),
    "decoding.model": ("Model",),
    "decoding.model_file": ("load_model", "save_model"),
    "decoding.offline": ("decode",),
    "errors": ("InputError",),
    "recording.reader": ("read_recording",),
    "recording.types": ("Flash", "Recording"),
    "research.methods.by_name": ("train",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"p300d.{module}"), name)
    raise AttributeError(f"module 'p300d' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
