"""Lays out the speller's keys. A key never moves, so the person learns where to look."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from p300d.engine.paradigms.layouts import FEWEST_CELLS
from p300d.language import keys
from p300d.language.alphabets import ALPHABETS, capital, own_mark
from p300d.locale.phrase import Phrase
from p300d.menus import Item

COMPLETIONS = 10
TOP_ROW, SENTENCES = 6, 3
PRINTED_CELLS = 36

SPACE = Item(keys.SPACE, Phrase("Space"), "space")
DELETE = Item(keys.DELETE, Phrase("Delete"), "delete")
DELETE_WORD = Item(keys.DELETE_WORD, Phrase("Delete word"), "delete-word")
SPEAK = Item(keys.SPEAK, Phrase("Speak"), "speak")
SEND = Item(keys.SEND, Phrase("Send"), "send")
LEAVE = Item(keys.LEAVE, Phrase("Leave"), "leave")
CLEAR = Item(keys.CLEAR, Phrase("Clear"), "no")
CAPITAL = Item(keys.CAPITAL, "Aa")
LETTERS = Item(keys.LETTERS, Phrase("Letters"), "back")
SYMBOLS = Item(keys.SYMBOLS, "123")
PHRASES = Item(keys.PHRASES, Phrase("Phrases"))
NEXT_KEYS = Item(keys.NEXT_KEYS, Phrase("More keys"), "down")


@dataclass(frozen=True, slots=True)
class Page:
    items: tuple[Item, ...]
    columns: int


def _filled(items: Sequence[Item], count: int, name: str = "blank") -> list[Item]:
    return [*items, *(Item(f"~{name}-{number}", "") for number in range(len(items), count))]


def _square(items: Sequence[Item]) -> Page:
    return Page(tuple(items), math.ceil(math.sqrt(len(items))))


class Keyboard:
    """It holds the pages of keys for one language."""

    def __init__(self, language: str, phrases: Sequence[str], quick: Sequence[str] = ()) -> None:
        alphabet = ALPHABETS[language]

        def key(character: str) -> Item:
            label = capital(character, language)
            return Item(keys.PUNCTUATION.get(character, label), own_mark(label, language))

        self._letters = [key(letter) for letter in alphabet.letters]
        self._rare_letters = [key(letter) for letter in alphabet.more]
        self._digits = [key(digit) for digit in keys.DIGITS]
        self._marks = [key(mark) for mark in keys.PUNCTUATION]
        self._phrases = [Item(f"phrase-{number}", phrase) for number, phrase in enumerate(phrases, 1)]
        self.quick = [Item(f"quick-{number}", words, "speak") for number, words in enumerate(quick, 1)]
        self.guests: tuple[Item, ...] = ()  # no keys, but they have a place on each page that is shown
        typed = alphabet.letters + alphabet.more + keys.DIGITS + "".join(keys.PUNCTUATION)
        self.characters = {key(each).id: own_mark(each, language) for each in typed}  # what each of those keys types
        self.phrases = {item.id: item.label for item in self._phrases}

    @property
    def has_phrases(self) -> bool:
        return bool(self._phrases or self.quick)

    def letters(
        self,
        completions: Sequence[str] | None,
        sentences: Sequence[str] = (),
        *,
        compact: bool = False,
        beside_go: bool = False,
    ) -> Page:
        """Lays out two rows of offers, if they are in use, then the letters, and last of all Send and Leave.

        That keeps those two far from the offers. Beside Go, the rows of offers are each two keys shorter.
        """
        columns, taken = (8, 4) if beside_go and completions is not None else (7 if len(self._letters) <= 33 else 8, 0)
        if completions is None:
            items = [*self._letters, SPACE]
        else:
            words = _filled([Item(f"word-{n}", word) for n, word in enumerate(completions, 1)], COMPLETIONS, "word")
            whole = [Item(f"sentence-{n}", sentence) for n, sentence in enumerate(sentences, 1)]
            offers = _filled(words, 2 * columns - 1 - SENTENCES, "word") + _filled(whole, SENTENCES, "sentence")
            items = [*offers[: columns - 1], SPACE, *([] if compact else offers[columns - 1 :]), *self._letters]
            if taken:
                items = [*_filled([*words, *whole], 2 * columns, "offer")[: 2 * columns - taken], *self._letters, SPACE]
        controls = [CLEAR, DELETE, DELETE_WORD, SYMBOLS, *([PHRASES] if self.has_phrases else []), SPEAK, SEND, LEAVE]
        controls = [*self.guests, *controls]
        # . and ?, and as many more as fill the grid up to its last corner, which is for the call for help.
        marks = 2 + -(taken + len(items) + 2 + len(controls) + 1) % columns
        return Page((*items, *self._marks[: 2 if compact else marks], *controls), columns)

    def symbols(self) -> Page:
        return _square(
            [*self._digits, *self._marks, *self._rare_letters, CAPITAL, SPACE, DELETE, LETTERS, *self.guests]
        )

    def stock_phrases(self) -> Page:
        return _square(_filled([*self._phrases, *self.quick, LETTERS, *self.guests], FEWEST_CELLS))

    def printed(self, shifted: bool) -> Page:
        """Returns the 6×6 of a panel without a screen. Each cell has a second legend, for the one key after "123"."""
        if shifted:
            rest = [*self._digits, *self._letters[26:], *self._rare_letters, *self._marks[2:]]
            items = _filled(rest[:29], 29)
        else:
            items = [*self._letters[:26], *self._marks[:2], self._marks[3]]
        return Page((*items, SPACE, DELETE, DELETE_WORD, LETTERS if shifted else SYMBOLS, SPEAK, SEND, LEAVE), 6)


def sheet(page: Page, capacity: int, number: int) -> Page:
    """Returns the page or, on a screen too small for it, its `number`th part with a key that leads to the next."""
    if len(page.items) <= capacity:
        return page
    size = capacity - 1
    first = number % math.ceil(len(page.items) / size) * size
    return _square([*_filled(page.items[first : first + size], size, "gap"), NEXT_KEYS])
