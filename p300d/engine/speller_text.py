"""What each key does to the text: spaces and capitals come by themselves, since every key costs seconds."""

import re

from p300d.language.alphabets import capital, small

_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]*)*")
_CLOSING = ".,?!:;"
_ALONE_AS_CAPITAL = {"en": re.compile(r"i(?:'(?:m|d|ll|ve))?")}


def last_word(text: str) -> str:
    """The word being written, which is empty after a space, digit or mark."""
    words = list(_WORD.finditer(text))
    return words[-1][0] if words and words[-1].end() == len(text) else ""


def starts_sentence(before: str) -> bool:
    before = before.rstrip('¿¡("')
    return not before.strip() or (before.endswith(" ") and before.rstrip(' )"').endswith((".", "?", "!")))


def words_to_learn(text: str) -> list[tuple[str, bool]]:
    """Each word, and whether it owes its capital to its place."""
    return [(word[0], starts_sentence(text[: word.start()])) for word in _WORD.finditer(text)]


def _capitalised(word: str, language: str) -> str:
    return capital(word[:1], language) + word[1:]


def finished(text: str, language: str) -> str:
    """The text with its last word as it is written when whole: English "I", and the Greek final sigma."""
    word = last_word(text)
    before = text.removesuffix(word)
    if language in _ALONE_AS_CAPITAL and _ALONE_AS_CAPITAL[language].fullmatch(word):
        return before + _capitalised(word, language)
    return text[:-1] + "ς" if len(word) > 1 and word.endswith("σ") else text


def with_space(text: str, language: str) -> str:
    return finished(text, language) + " " if text and not text.endswith(" ") else text


def with_character(text: str, character: str, language: str) -> str:
    if character.isalpha():
        return text + (capital(character, language) if starts_sentence(text) else character)
    if character in _CLOSING:
        in_number = character in ".,:" and text[-1:].isdigit()  # 3.5 or 10:30
        in_address = character == "." and "@" in text.rpartition(" ")[2]
        return finished(text.rstrip(" "), language) + character + ("" if in_number or in_address else " ")
    if character == "'":  # it joins on to a completion: "Anna " becomes "Anna's"
        return text.rstrip(" ") + character
    return text + character


def with_word(text: str, stem: str, word: str, language: str) -> str:
    """The text with `word`, and a space, in the place of the `stem` that it ends in."""
    before = text.removesuffix(stem)
    if starts_sentence(before) or stem[:1].isupper():
        word = _capitalised(word, language)
    return with_space(before + word, language)


def with_phrase(text: str, phrase: str, language: str) -> str:
    return f"{with_space(text, language)}{phrase} "


def without_word(text: str) -> str:
    return text[: text.rstrip(" ").rfind(" ") + 1]


def with_other_case(text: str, language: str) -> str:
    """The last word with a capital if it had none, and without if it had."""
    words = list(_WORD.finditer(text))
    if not words:
        return text
    at = words[-1].start()
    first = small(text[at], language) if text[at].isupper() else capital(text[at], language)
    return text[:at] + first + text[at + 1 :]
