"""Defines an alert, which is something that a caregiver must be told until they answer."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Alert:
    kind: str  # one of each kind can stand at a time
    episode: int  # a new number is news, and is told at once; new words alone are not
    words: str
    repeats: bool = True
