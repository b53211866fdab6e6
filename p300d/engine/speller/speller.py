"""The speller says which keys to show, how likely each is, and what choosing one does."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from p300d.config.schema import SpellerSettings
from p300d.engine.speller import text as edit
from p300d.engine.speller.keyboard import LEAVE, PRINTED_CELLS, SENTENCES, Keyboard, Page, sheet
from p300d.engine.speller.prediction import Forecast, predict_next, prior
from p300d.language import keys
from p300d.language.alphabets import folded, small, spelt
from p300d.language.lexicon import Lexicon
from p300d.language.sentences import sentence_begun
from p300d.menus import Item

LONGEST_TEXT = 2000
_UNDO_STEPS = 50
_SENTENCE_SHARE = 0.08  # of the weight of all other keys, for each on offer
_GUEST_SHARE = 0.3

Request = Literal["speak", "send", "leave"]


@dataclass(frozen=True, slots=True)
class Board:
    """Cells whose id begins with "~" are blank: they keep the others in their places, and do nothing."""

    items: tuple[Item, ...]
    columns: int
    prior: dict[str, float]


def can_spell(capacity: int, labelled: bool) -> bool:
    """Says whether a panel has cells enough to write on."""
    return capacity >= (4 if labelled else PRINTED_CELLS)


class Speller:
    def __init__(self, lexicon: Lexicon, settings: SpellerSettings, text: str = "") -> None:
        self._lexicon = lexicon
        self._language = lexicon.language
        self._predict = settings.predict
        self._keyboard = Keyboard(lexicon.language, settings.phrases, settings.quick)
        self._earlier: deque[str] = deque(maxlen=_UNDO_STEPS)
        self._labelled = True
        self._said = self._learnt = self._last_said = ""  # the text as it was then
        self.cleared = ""  # by Clear. Delete brings it back, whatever else has been forgotten.
        self._text, self._page, self._sheet = "", keys.LETTERS, 0
        self.text = text

    def take_over(self, other: "Speller") -> None:
        """Takes over all that the person was doing on another speller, when the settings have changed."""
        self._text, self._earlier, self.cleared = other._text, other._earlier, other.cleared
        self._said, self._learnt, self._last_said = other._said, other._learnt, other._last_said
        has_page = other._page != keys.PHRASES or self._keyboard.has_phrases
        self._page, self._sheet = (other._page, other._sheet) if has_page else (keys.LETTERS, 0)

    @property
    def spoken(self) -> int:
        """So many of the text's characters have been said aloud."""
        return edit.shared_words(self._text, self._said)

    @spoken.setter
    def spoken(self, count: int) -> None:
        self._said = self._learnt = self._text[:count]

    @property
    def text(self) -> str:
        return self._text

    @text.setter
    def text(self, text: str) -> None:
        self._text = text[:LONGEST_TEXT]
        self._earlier.clear()
        self._turn_to(keys.LETTERS)

    def host(self, guests: tuple[Item, ...]) -> None:
        self._keyboard.guests = guests

    def is_quick(self, key: Item) -> bool:
        """A quick phrase is spoken, and leaves the text alone."""
        return key in self._keyboard.quick

    def board(self, capacity: int, labelled: bool, beside_go: bool = False) -> Board:
        """Returns the keys for a panel of `capacity` cells. Printed labels never change."""
        self._labelled = labelled
        weights: dict[str, float] = {}
        completions, sentences = None, []
        if self._predict and self._page == keys.LETTERS:
            stem = self._stem()
            ahead = self._forecast(self._keyboard.characters, completing=labelled)
            completions = [edit.last_word(self._completed(stem, word).rstrip()) for word in ahead.completions]
            sentences = self._sentences()
            each = _SENTENCE_SHARE * sum(ahead.weights.values())
            weights = ahead.weights | {f"sentence-{number}": each for number in range(1, len(sentences) + 1)}
            weights |= {
                guest.id: _GUEST_SHARE * sum(weights.values()) for guest in self._keyboard.guests if guest.label
            }
        if not can_spell(capacity, labelled):  # too few cells to write on, but the way out stays
            page = Page((LEAVE,), 1)
        elif not labelled:
            page = self._keyboard.printed(shifted=self._page == keys.SYMBOLS)
        elif self._page == keys.LETTERS:
            page = self._keyboard.letters(completions, sentences, beside_go=beside_go)
            if len(page.items) > capacity:
                page = self._keyboard.letters(completions, compact=True)
        else:
            page = self._keyboard.symbols() if self._page == keys.SYMBOLS else self._keyboard.stock_phrases()
        page = sheet(page, max(capacity, 1), self._sheet)
        return Board(page.items, page.columns, prior([item.id for item in page.items], weights))

    def press(self, item_id: str) -> Request | None:
        """Carries out a key, or returns what it asks of the engine. There is no speaking or sending of nothing."""
        if item_id == keys.NEXT_KEYS:
            self._sheet += 1
            return None
        if item_id in (keys.LETTERS, keys.SYMBOLS, keys.PHRASES):
            self._turn_to(item_id)
            return None
        # A number seldom has one digit. But printed keys cannot show which page is up, so there it never stays.
        in_number = self._page == keys.SYMBOLS and self._labelled and item_id in (*keys.DIGITS, keys.DELETE)
        if not in_number:
            self._turn_to(keys.LETTERS)
        match item_id:
            case keys.LEAVE:
                return "leave"
            case keys.SPEAK:
                self._text = edit.finished(self._text, self._language)
                return "speak" if self._text.strip() else None
            case keys.SEND:
                self._text = edit.finished(self._text, self._language)
                return "send" if self._text.strip() else None
            case keys.DELETE:  # takes back a whole completion or phrase, so that any mistake costs one key
                self._text = self._earlier.pop() if self._earlier else self._text[:-1] if self._text else self.cleared
                self.cleared = "" if self._text == self.cleared else self.cleared
            case keys.DELETE_WORD:
                self.text = edit.without_word(self._text)
            case _:
                typed = self._typed(item_id)
                if typed != self._text and len(typed) <= LONGEST_TEXT:
                    self._earlier.append(self._text)
                    self.cleared = self._text if item_id == keys.CLEAR else self.cleared
                    self._text = typed
        self._said, self._learnt = (each[: edit.shared_words(self._text, each)] for each in (self._said, self._learnt))
        return None

    def sent(self) -> None:
        """The text went out: learn its words and start afresh."""
        self._learn_text()
        self.text = self._said = self._learnt = self.cleared = ""

    def speak(self) -> str:
        """Returns what has not been said yet or, if all has, the last part once more."""
        new = self._text[self.spoken :].strip().lstrip(".,?!:; ")
        self._last_said, self._said = new or self._last_said or self._text.strip(), self._text
        self._learn_text()
        return self._last_said

    def learn(self, text: str) -> None:
        """Learns the words and sentences of anything that the person has said or sent."""
        self._lexicon.learn(
            self._usual_form(word) if by_place else word for word, by_place in edit.words_to_learn(text)
        )
        self._lexicon.sentences.learn(text)

    def _learn_text(self) -> None:
        """What is said and then sent counts once."""
        self.learn(self._text[edit.shared_words(self._text, self._learnt) :].lstrip(".,?!:; "))
        self._learnt = self._text

    def _forecast(self, characters: Mapping[str, str], *, completing: bool) -> Forecast:
        stem = self._stem()
        before = self._text.removesuffix(stem)
        return predict_next(self._lexicon, self._fold(stem), characters, completing=completing, before=before)

    def _sentences(self) -> list[str]:
        return self._lexicon.sentences.beginning(sentence_begun(self._text), SENTENCES)

    def _usual_form(self, word: str) -> str:
        known = self._lexicon.written(self._fold(word))
        return known if known[0].isupper() else small(word, self._language)

    def _turn_to(self, page: str) -> None:
        self._page, self._sheet = page, 0

    def _fold(self, text: str) -> str:
        return folded(text, self._language)

    def _stem(self) -> str:
        """Returns the word that has been begun. The lists have "don't" whole, but "l'eau" as two words."""
        word = edit.last_word(self._text)
        elided = self._language in ("ca", "fr", "it") and not self._lexicon.share(self._fold(word))
        return word.rpartition("'")[2] if elided else word

    def _completed(self, stem: str, word: str) -> str:
        written = self._lexicon.written(word)
        if written == word:  # the lists have no ß
            usual = spelt(word, self._language)
            is_respelt = usual != word and "ss" not in stem  # the Swiss write no ß
            written = usual if is_respelt else stem + word[len(self._fold(stem)) :]
        return edit.with_word(self._text, stem, written, self._language)

    def _with_character(self, character: str) -> str:
        text = self._text
        follows_own_space = bool(self._earlier) and self._fold(f"{self._earlier[-1]} ") == self._fold(text)
        if character == "'" and follows_own_space and not edit.closes(text, character):
            return text + character
        typed = edit.with_character(text, character, self._language)
        joined, apostrophe, _ = text.rpartition("'")
        took_a_space = apostrophe and f"{joined} " in list(self._earlier)[-4:]
        return edit.with_opening_quote(typed, self._language) if took_a_space and character.isalpha() else typed

    def _typed(self, item_id: str) -> str:
        text, language, keyboard = self._text, self._language, self._keyboard
        if item_id in keyboard.characters:
            return self._with_character(keyboard.characters[item_id])
        if item_id == keys.CLEAR:
            return ""
        if item_id in keyboard.phrases:
            return edit.with_phrase(text, keyboard.phrases[item_id], language)
        if item_id == keys.SPACE:
            return edit.with_space(text, language)
        if self._predict and item_id.startswith("sentence-"):
            offers = {f"sentence-{number}": sentence for number, sentence in enumerate(self._sentences(), 1)}
            return f"{text.removesuffix(sentence_begun(text))}{offers[item_id]} " if item_id in offers else text
        if item_id == keys.CAPITAL:
            return edit.with_other_case(text, language)
        if self._predict and item_id.startswith("word-"):
            stem = self._stem()
            offered = self._forecast({}, completing=True).completions
            for number, word in enumerate(offered, 1):
                if item_id == f"word-{number}":
                    return self._completed(stem, word)
        return text
