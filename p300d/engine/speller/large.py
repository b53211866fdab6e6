"""Lays out large keys, for an eye tracker or a shaky hand. One key chooses a group, and the next a letter of it.

Every page has the same four rows of four, so that help, the way back and a guest each keep one place.
With Go, the screen has eight more cells, which hold Go and keep it apart from the keys. Each group has the key Aa.
"""

import math
from collections.abc import Sequence

from p300d.engine.speller import keyboard as named
from p300d.engine.speller.keyboard import Keyboard
from p300d.engine.speller.placing import Page, blank, page_of
from p300d.language import keys
from p300d.menus import Item

SIDE, OFFERS = 4, 4
_LETTER_GROUPS, _MOST_IN_A_GROUP = 6, 6
# The guest and the key that turns the page are help's two neighbours.
_GUEST, _DELETE, _BESIDE_DELETE, _TURN = 11, 12, 13, 14
_CONTROLS = Item(keys.CONTROLS, named.NEXT_KEYS.label, named.NEXT_KEYS.icon)


def _split(items: Sequence[Item], count: int = 0) -> list[Sequence[Item]]:
    """Splits the keys into even groups, which are as few as can be unless `count` says how many."""
    count = count or math.ceil(len(items) / _MOST_IN_A_GROUP)
    return [items[len(items) * number // count : len(items) * (number + 1) // count] for number in range(count)]


class LargeKeys:
    def __init__(self, keyboard: Keyboard, *, offering: bool) -> None:
        self._keyboard, self._offering = keyboard, offering
        groups = _split(keyboard.common_letters, _LETTER_GROUPS)
        groups += [*_split(keyboard.digits), *_split(keyboard.marks), *_split(keyboard.rare_letters)]
        self._groups = {f"{keys.GROUP}{number}": group for number, group in enumerate(groups, 1)}
        heads = [Item(name, " ".join(key.label for key in group)) for name, group in self._groups.items()]
        self._letter_heads = dict(enumerate(heads[:_LETTER_GROUPS], SIDE))
        self._symbol_heads = dict(enumerate(heads[_LETTER_GROUPS:]))

    def has(self, page: str) -> bool:
        return page == keys.CONTROLS or page in self._groups

    def has_letters(self, page: str) -> bool:
        return any(head.id == page for head in self._letter_heads.values())

    def behind(self, key: str) -> list[str]:
        """Returns the ids of the keys that this one leads to, or else its own."""
        group = self._controls().values() if key == keys.CONTROLS else self._groups.get(key, ())
        return [each.id for each in group if each.label] or [key]

    def page(self, name: str, sheet: int) -> Page:
        if name == keys.LETTERS:
            placed = dict(enumerate(named.WORD_PLACES[: OFFERS * self._offering])) | self._letter_heads
            placed |= {_GUEST - 1: named.SPACE, _DELETE: named.DELETE, _BESIDE_DELETE: named.SPEAK, _TURN: _CONTROLS}
        elif name == keys.SYMBOLS:
            placed = self._symbol_heads | {_GUEST - 1: named.SPACE, _DELETE: named.DELETE}
            placed[_BESIDE_DELETE] = named.CAPITAL
        elif name == keys.PHRASES:
            placed = self._phrases(sheet)
        else:
            placed = self._controls() if name == keys.CONTROLS else self._group(name)
        return page_of({_TURN: named.LETTERS} | placed | dict(enumerate(self._keyboard.guests, _GUEST)), SIDE, SIDE)

    def _group(self, name: str) -> dict[int, Item]:
        """The group's own cell stays empty, so that a second tap or a lingering gaze types nothing."""
        heads = (*self._letter_heads.items(), *self._symbol_heads.items())
        own = next(cell for cell, head in heads if head.id == name)
        placed = dict(zip((cell for cell in range(_GUEST) if cell != own), self._groups[name], strict=False))
        return placed | ({_DELETE: named.CAPITAL} if self.has_letters(name) else {})

    def _controls(self) -> dict[int, Item]:
        """Send and Clear are far from the key that leads here, and from each other."""
        phrases = named.PHRASES if self._keyboard.phrase_keys else blank(9)
        placed = {0: named.CLEAR, 1: named.DELETE_WORD, 3: named.SEND, 8: named.SYMBOLS, 9: phrases, 10: named.EDIT}
        return placed | dict(enumerate(self._keyboard.marks[:SIDE], SIDE)) | {_DELETE: named.LEAVE}

    def _phrases(self, sheet: int) -> dict[int, Item]:
        phrases = self._keyboard.phrase_keys
        if len(phrases) <= _GUEST:
            return dict(enumerate(phrases))
        first = sheet % math.ceil(len(phrases) / _GUEST) * _GUEST
        return dict(enumerate(phrases[first : first + _GUEST])) | {_BESIDE_DELETE: named.NEXT_KEYS}
