"""Lays out the speller's keys. A key never moves, so the person learns where to look.

In the order of the alphabet, there is room for ten words and three sentences, or two sentences with Go. The largest
alphabets get only seven words when Go, Phrases and Reply all need room.
"""

import math
from collections.abc import Collection, Sequence

from p300d.config.menus.icons import saying_icon
from p300d.engine.paradigms.layouts import FEWEST_CELLS, WIDEST, is_apart
from p300d.engine.speller.placing import Page, Plan, Room, blank, go_corner
from p300d.language import keys
from p300d.language.alphabets import ALPHABETS, capital, folded, own_mark
from p300d.locale.phrase import Phrase
from p300d.menus import Item

COMPLETIONS = 10
TOP_ROW, SENTENCES = 6, 3
PRINTED_CELLS = 36
_COMMON_MARKS, _FEWEST_WORDS = 4, 7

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
EDIT = Item(keys.EDIT, Phrase("Edit"), "write")
NEXT_KEYS = Item(keys.NEXT_KEYS, Phrase("More keys"), "down")
COSTLY = (SEND, CLEAR)  # when chosen by a slip
# A layout keeps these places for the offers, so that it does not depend on the text. The speller labels them.
WORD_PLACES = tuple(Item(f"word-{number}", "") for number in range(1, COMPLETIONS + 1))
SENTENCE_PLACES = tuple(Item(f"sentence-{number}", "") for number in range(1, SENTENCES + 1))


def _filled(items: Sequence[Item], count: int, name: str = "blank") -> list[Item]:
    return [*items, *(Item(f"~{name}-{number}", "") for number in range(len(items), count))]


def _square(items: Sequence[Item]) -> Page:
    return Page(tuple(items), math.ceil(math.sqrt(len(items))))


class Keyboard:
    """It holds the pages of keys for one language."""

    def __init__(self, language: str, phrases: Sequence[str], quick: Sequence[str] = ()) -> None:
        alphabet, key = ALPHABETS[language], self.key
        self.language = language
        self.common_letters = [key(letter) for letter in alphabet.letters]
        self.rare_letters = [key(letter) for letter in alphabet.more]
        self.digits = [key(digit) for digit in keys.DIGITS]
        self.marks = [key(mark) for mark in keys.PUNCTUATION]
        self._phrases = [Item(f"phrase-{number}", phrase) for number, phrase in enumerate(phrases, 1)]
        self.quick = [
            Item(f"quick-{number}", words, saying_icon(words) or "speak") for number, words in enumerate(quick, 1)
        ]
        self._own: list[Item] = []
        self._hidden: Collection[str] = ()
        self.guests: tuple[Item, ...] = ()  # no keys, but they have a place on each page that is shown
        typed = alphabet.letters + alphabet.more + keys.DIGITS + "".join(keys.PUNCTUATION)
        self.characters = {key(each).id: own_mark(each, language) for each in typed}  # what each of those keys types

    def key(self, character: str) -> Item:
        label = capital(character, self.language)
        return Item(keys.PUNCTUATION.get(character, label), own_mark(label, self.language))

    def suit(self, own_phrases: Sequence[str], hidden: Collection[str]) -> None:
        """The person's own phrases follow the config's. One that they have had forgotten leaves a gap."""
        numbered = enumerate(own_phrases, len(self._phrases) + 1)
        self._own, self._hidden = [Item(f"phrase-{number}", phrase) for number, phrase in numbered], hidden

    def _shown(self, items: Sequence[Item]) -> list[Item]:
        is_shown = (item.label and folded(item.label, self.language) not in self._hidden for item in items)
        return [item if shown else Item(f"~{item.id}", "") for item, shown in zip(items, is_shown, strict=True)]

    @property
    def phrases(self) -> dict[str, str]:
        return {item.id: item.label for item in (*self._phrases, *self._own)}

    @property
    def phrase_keys(self) -> list[Item]:
        return self._shown((*self._phrases, *self.quick, *self._own))

    @property
    def has_phrases(self) -> bool:
        """Only the config's phrases give Phrases a place among the letters, so that saving one moves no key."""
        return bool(self._phrases or self.quick)

    @property
    def controls(self) -> list[Item]:
        """These are neither used often nor costly, so they can stand between those that are."""
        return [*self.guests, DELETE_WORD, SYMBOLS, *([PHRASES] if self.has_phrases else []), SPEAK, LEAVE]

    def letters(self, room: Room, *, offering: bool) -> Page:
        """Lays out two rows of offers, if they are in use, then the alphabet, and then the marks and the controls.

        Where that is too much, there is one row of offers. Where even that is, the keys are left to come in parts.
        """
        columns = 8 if len(self.common_letters) > 33 or (offering and room.beside_go) else 7
        if offering:
            offers = [*WORD_PLACES, *map(blank, range(COMPLETIONS, 2 * columns - 1 - SENTENCES)), *SENTENCE_PLACES]
            top = [*offers[: columns - 1], SPACE]
            fullest = [*top, *offers[columns - 1 :], *self.common_letters]
            if room.beside_go:  # Its corner takes two cells of each row of offers.
                fullest = [*WORD_PLACES, *SENTENCE_PLACES[:2], *self.common_letters, SPACE]
            heads = [fullest, [*top, *self.common_letters]]
        else:
            heads = [[*self.common_letters, SPACE]]
        pages = (self._with_controls(head, columns, room) for head in heads)
        in_a_row = Page((*heads[-1], *self.marks[:2], DELETE, *self.controls, *COSTLY), columns)
        return next(filter(None, pages), in_a_row)

    def _with_controls(self, head: Sequence[Item], columns: int, room: Room) -> Page | None:
        """Delete begins the first row after the letters, where scanning by rows and columns soon comes to it."""
        count = len(head) + len((*self.marks[:2], DELETE, *self.controls, *COSTLY)) + 1
        corner: dict[int, Item] = {}
        if room.beside_go and not room.holds(math.ceil(count / columns), columns):
            columns, corner = WIDEST, go_corner(WIDEST)
        busy = dict(zip((cell for cell in range(len(head) + len(corner)) if cell not in corner), head, strict=True))
        busy[(max(busy) // columns + 1) * columns] = DELETE
        for rows in range(math.ceil((count + len(corner)) / columns), room.cells // columns + 1):
            plan = Plan(rows, columns, busy, corner, COSTLY, seldom=self.controls, marks=self.marks)
            if (corner or room.holds(rows, columns)) and (page := plan.page()):
                return page
        return None

    def with_capital(self, page: Page) -> Page:
        """Gives Aa the cell that is least missed, so that no key moves. A mark that gives way is still under 123."""
        blanks = [item for item in page.items if item.id.startswith("~blank")]
        offers = [item for item in (*WORD_PLACES, *SENTENCE_PLACES) if item in page.items]
        marks = [mark for mark in self.marks if mark in page.items]
        least_missed_last = [*marks[1:_COMMON_MARKS], *offers[_FEWEST_WORDS:], *marks[_COMMON_MARKS:], *blanks]
        return Page(tuple(CAPITAL if item in least_missed_last[-1:] else item for item in page.items), page.columns)

    def symbols(self, room: Room) -> Page:
        head, often = [*self.digits, *self.marks, *self.rare_letters], (SPACE, DELETE)
        columns = _square([*head, *often, CAPITAL, LETTERS, *self.guests]).columns
        own = [] if self.has_phrases else [PHRASES if self._own else Item("~no-phrases", "")]
        seldom = (CAPITAL, LETTERS, *self.guests, EDIT, *own)
        for rows in range(len(head) // columns + 1, room.cells // columns + 1):
            plan = Plan(rows, columns, dict(enumerate(head)), often=often, seldom=seldom)
            if room.holds(rows, columns) and (page := plan.page()):
                return page
        return Page((*head, *often, *seldom), columns)

    def stock_phrases(self) -> Page:
        page = _square(_filled([*self._shown((*self._phrases, *self.quick)), LETTERS, *self.guests], FEWEST_CELLS))
        return Page((*page.items, *self._shown(self._own)), page.columns)

    def printed(self, shifted: bool) -> Page:
        """Returns the 6×6 of a panel without a screen. Each cell has a second legend, for the one key after "123"."""
        if shifted:
            rest = [*self.digits, *self.common_letters[26:], *self.rare_letters, *self.marks[2:]]
            items = _filled(rest[:29], 29)
        else:
            items = [*self.common_letters[:26], *self.marks[:2], self.marks[3]]
        return Page((*items, SPACE, DELETE, DELETE_WORD, LETTERS if shifted else SYMBOLS, SPEAK, SEND, LEAVE), 6)


def sheet(page: Page, room: Room, number: int) -> Page:
    """Returns the page or, on a screen too small for it, its `number`th part with a key that leads to the next."""
    capacity = max(room.for_keys, 1)
    if sum(not is_apart(item) for item in page.items) <= capacity:
        return page
    size = capacity - 1
    first = number % math.ceil(len(page.items) / size) * size
    return _square([*_filled(page.items[first : first + size], size, "gap"), NEXT_KEYS])
