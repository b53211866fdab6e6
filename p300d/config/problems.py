"""Gathers what is wrong with a config, and words it so that a caregiver can find it and fix it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from p300d.errors import InputError

MOST_SHOWN = 50
_LONGEST_QUOTE = 90
_SECRET_TABLES = (("mqtt",), ("alerts",), ("contact",), ("contacts",))

Place = tuple[str | int, ...]  # as in ("menu", "home", 2, "label")


@dataclass(frozen=True, slots=True)
class Source:
    line: int
    text: str  # as it was typed


class ConfigError(InputError):
    """`found` has each error's place, line and words, without the quoted line."""

    def __init__(self, message: str, found: list[tuple[Place, int, str]]) -> None:
        super().__init__(message)
        self.found = found


@dataclass
class Problems:
    """Gathers the errors of one file. Each place has one at most, since a second would follow from the first."""

    sources: dict[Place, Source] = field(default_factory=dict)
    _faulty: set[Place] = field(default_factory=set)
    _found: list[tuple[Place, Source, str]] = field(default_factory=list)

    def __contains__(self, place: Place) -> bool:
        return place in self._faulty

    def __len__(self) -> int:
        return len(self._found)

    def line(self, place: Place) -> int:
        return self._source(place).line

    def add(self, place: Place, words: str, source: Source | None = None) -> None:
        """Note an error. Without `source`, it quotes the line that set `place`, or else the heading above that."""
        if source is None and place in self._faulty:
            return
        self._faulty.add(place)
        self._found.append((place, source or self._source(place), words))

    def raise_any(self, path: Path) -> None:
        if not self._found:
            return
        count = "1 error" if len(self) == 1 else f"{len(self)} errors"
        if len(self) > MOST_SHOWN:
            count = f"many errors. The first {MOST_SHOWN} found"
        shown = [
            f"line {source.line}: {_quoted(source.text, place)}\n    {words}" if source.line else words
            for place, source, words in sorted(self._found, key=lambda problem: problem[1].line)[:MOST_SHOWN]
        ]
        found = [(place, source.line, words) for place, source, words in self._found[:MOST_SHOWN]]
        raise ConfigError(f"{path} has {count}:\n  " + "\n  ".join(shown), found)

    def _source(self, place: Place) -> Source:
        while place and place not in self.sources:
            place = place[:-1]
        return self.sources.get(place, Source(0, ""))


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def listed(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} or {last}" if first else last


def _quoted(text: str, place: Place) -> str:
    """Return a line short, printable, and without what may be a password, since errors reach the log and the status.

    Under [mqtt], [alerts] and [[contact]], only the values of keys known to be harmless are shown.
    """
    first, _, more = text.strip().partition("\n")
    if first.startswith("["):
        first = re.sub(r"(?<=[\]=:])(?!\]).+", " …", first)  # what follows a heading on its line may be a password
    else:
        key = re.match(r"[\w-]*", first)
        name = key[0].casefold()[:40] if key else ""
        harmless = ("broker", "username", "listen", "tls", "password_file", "ca_file", "home_assistant", "port")
        if place[:1] in _SECRET_TABLES and name not in (*harmless, "after_s"):
            first = f"{name} = (not shown)" if re.match(r"[\w-]{1,16}\s*[=:]", first) else "(not shown)"
        elif name != "password_file" and get_close_matches(name, ["password", "notify"], cutoff=0.7):
            first = f"{name} = (not shown)"
        first = re.sub(r"(?i)((?:passw(?:or)?d|secret|token)[\"']?\s*[=:]).*", r"\1 (not shown)", first[:1000])
        first = re.sub(r"""(["'=/]\s*)[^"'/:\s]*:(?!//)[^"']*@""", r"\1(not shown)@", first)  # user:password@host
    first = re.sub(r"(?i)\b(?!(?:mqtt|tcp)s?:)([a-z0-9]{1,20}://).*", r"\1(not shown)", first[:1000])  # as in notify
    first = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in first[: _LONGEST_QUOTE + 1])
    return first[:_LONGEST_QUOTE] + " …" if more or len(first) > _LONGEST_QUOTE else first
