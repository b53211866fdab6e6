"""Reads the word lists that come with wordfreq (Robyn Speer; the data is CC BY-SA 4.0)."""

import gzip
import zlib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import msgpack

from p300d.errors import InputError
from p300d.files import reason
from p300d.language.alphabets import ALPHABETS, language_code
from p300d.language.lexicon import LONGEST_WORD, Lexicon

MOST_WORDS = 30_000


def _list_path(language: str) -> Path:
    # Found, never imported: wordfreq's tokenisers would stay in memory for the sake of one file.
    spec = find_spec("wordfreq")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("wordfreq is not installed")
    return Path(spec.origin).with_name("data") / f"small_{language}.msgpack.gz"


def _frequencies(language: str) -> dict[str, float]:
    """The commonest words that the keys can spell. After its header, a list's n-th entry holds those of 10^(-n/100)."""
    header, *bands = msgpack.unpackb(gzip.decompress(_list_path(language).read_bytes()))
    if header != {"format": "cB", "version": 1}:
        raise ValueError("its format is new to us")
    letters = frozenset(ALPHABETS[language].letters + ALPHABETS[language].more + "'")
    frequencies: dict[str, float] = {}
    for centibels, words in enumerate(bands):
        spellable = (word for word in words if letters.issuperset(word) and len(word) <= LONGEST_WORD)
        frequencies |= dict.fromkeys(spellable, 10 ** (-centibels / 100))
        if len(frequencies) >= MOST_WORDS:
            break
    return frequencies


def load_lexicon(language: str, own_words: Mapping[str, int]) -> Lexicon:
    try:
        code = language_code(language)
    except ValueError as error:
        raise InputError(f'Cannot write in "{language}": {error}') from None
    try:
        return Lexicon(code, _frequencies(code), own_words)
    except (OSError, EOFError, ValueError, TypeError, zlib.error) as error:
        raise InputError(f'Cannot read the word list for "{code}": {reason(error)}. Install p300d again.') from None
