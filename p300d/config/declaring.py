"""The terms in which schema.py declares a setting, so that the reference, `check` and the app's form follow from it.

A setting is a field of a `Section`. Its annotation has its type, its range, an `About`, and an `InApp` if the app
offers it. In their words, {ge} and {le} stand for the ends of the range.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict

Note = TypeVar("Note")


@dataclass(frozen=True, eq=False)
class About:
    """What a setting means, in the Markdown of its row in docs/config.md, and when it has an effect."""

    meaning: str
    applies: Callable[[Any], bool] = lambda config: True  # `check` prints it only if this holds for the Config
    reopens: bool = True  # False lets a [panel] setting change without the devices being opened afresh


@dataclass(frozen=True, eq=False)
class InApp:
    """How the app offers a setting. Never offer a port, a path or the broker. caregiver/locale translates the words."""

    label: str
    part: Literal["general", "hands", "voice", "phones"] = "general"  # the last two are cards that are made by hand
    rank: int = 0  # within its part; equal ranks keep the order of declaration
    hint: str = ""
    options: Mapping[str, str] = field(default_factory=dict)  # the words for each value of a Choice
    rows: int = 3  # of the box for a list


class Section(BaseModel):
    """A table of the file. A check that needs another setting reads `info.data`, which has the valid ones above it."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", validate_default=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    @classmethod
    def declared(cls, kind: type[Note]) -> Iterator[tuple[str, Note]]:
        """Yield each key that has an `About`, or an `InApp`, together with it."""
        return ((key, note) for key, info in cls.model_fields.items() for note in info.metadata if type(note) is kind)

    @classmethod
    def limits(cls, key: str) -> dict[str, float]:
        """Return the ends of a setting's range as "ge" and "le", where it has them."""
        notes = cls.model_fields[key].metadata
        return {end: getattr(note, end) for note in notes for end in ("ge", "le") if hasattr(note, end)}
