"""This module has the one exception that reaches people as a message, and helpers for its words."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class Coded(str):
    """These English words carry a code, by which the app says the same to a caregiver in their language."""

    code: str
    values: dict[str, object]

    def __new__(cls, words: str, code: str = "", **values: object) -> Self:
        coded = super().__new__(cls, words)
        coded.code, coded.values = code, values
        return coded

    def __str__(self) -> Self:
        return self  # The code must outlast `str(error)`.


class InputError(Exception):
    """Something a person gave us cannot be used. The message names the cause and the fix."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing when none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold()[:80], by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
