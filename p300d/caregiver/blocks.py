"""A config's text, cut at its headings. An edit touches one block, so every other line stays as it was typed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from p300d.config.menus import heading
from p300d.config.statements import key_parts, statements
from p300d.config.values import fold, slug
from p300d.errors import InputError


@dataclass(eq=False)
class Block:
    keys: tuple[str, ...]  # of its heading, folded; none for the top of the file
    head: str  # its heading, and the comments right above that
    body: str
    inner: str = ""  # tables of its own, such as an item's [menu.home.payload]
    menu: str = ""  # that it is an item of

    @classmethod
    def item(cls, menu: str, fields: Mapping[str, Any]) -> "Block":
        return cls(("menu", fold(menu)), f"{heading(menu)}\n", tomlkit.dumps(fields), menu=menu)

    @property
    def text(self) -> str:
        return self.head + self.body + self.inner

    def set(self, path: tuple[str, ...], value: object) -> None:
        """None removes the key."""
        settings = self.body.rstrip("\n")
        try:
            document: Any = tomlkit.parse(settings + "\n" if settings else "")
            table = document
            for name in path[:-1]:
                table = table[_as_written(table, name)]
            if value is None:
                table.pop(_as_written(table, path[-1]), None)
            else:
                table[_as_written(table, path[-1])] = value
        except TOMLKitError:
            raise InputError("That part of the file is written in a form that only a hand edit can change.") from None
        self.body = tomlkit.dumps(document) + "\n" * (len(self.body) - len(settings) - bool(settings))

    def sets(self, name: str) -> bool:
        keys = (key_parts(source.text.partition("=")[0]) for source in statements(self.body))
        return any(parts and fold(parts[0]) == fold(name) for parts in keys)


def _as_written(table: Mapping[str, Any], name: str) -> str:
    return next((key for key in table if fold(key) == fold(name)), name)


def split(text: str) -> list[Block]:
    """`joined` gives the text back."""
    lines = re.findall(r"[^\n]*\n", text if text.endswith("\n") else text + "\n")
    headings = [source for source in statements(text) if source.text.startswith("[")]
    starts = []
    for source in headings:
        start = source.line - 1
        while start and lines[start - 1].lstrip().startswith("#"):
            start -= 1
        starts.append(start or source.line - 1)  # the file's own opening comment stays where it is
    blocks = [Block((), "", "".join(lines[: starts[0] if starts else None]))]
    for source, (start, end) in zip(headings, pairwise([*starts, len(lines)]), strict=True):
        names = key_parts(source.text.strip("[] ")) or []
        keys, head, body = (
            tuple(map(fold, names)),
            "".join(lines[start : source.line]),
            "".join(lines[source.line : end]),
        )
        if len(keys) > 2 and keys[:2] == blocks[-1].keys:
            blocks[-1].inner += head + body
        else:
            blocks.append(Block(keys, head, body, menu=slug(names[1]) if len(keys) == 2 and keys[0] == "menu" else ""))
    return blocks


def joined(blocks: list[Block]) -> str:
    return "".join(block.text for block in blocks)


def insert(blocks: list[Block], position: int, block: Block) -> None:
    """With an empty line on each side."""
    blocks.insert(position, block)
    for earlier in blocks[position - 1 : min(position + 1, len(blocks) - 1)]:
        if earlier.text and not earlier.text.endswith("\n\n"):
            earlier.inner += "\n"
