"""Reads wordfreq's word lists (Robyn Speer; CC BY-SA 4.0), our table of sequences, and the person's own writing."""

import gzip
import unicodedata
import zlib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import msgpack

from p300d.errors import InputError
from p300d.files import is_plain_text, read_text, reason
from p300d.language.alphabets import ALPHABETS, language_code
from p300d.language.lexicon import LONGEST_WORD, Lexicon

MOST_WORDS = 30_000
MOST_WRITING = 200_000  # characters
_WRITING_LIMIT_BYTES = 8 * 2**20


def _list_path(language: str) -> Path:
    # Found, never imported: wordfreq's tokenisers would stay in memory for the sake of one file.
    spec = find_spec("wordfreq")
    if spec is None or spec.origin is None:
        raise FileNotFoundError("wordfreq is not installed")
    return Path(spec.origin).with_name("data") / f"small_{language}.msgpack.gz"


def frequencies_of(language: str) -> dict[str, float]:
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


def _common_runs(language: str) -> dict[str, int]:
    path = Path(__file__).with_name(f"{language}.runs.gz")
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()[1:] if path.exists() else []
    return {run: int(count) for run, _, count in (line.partition("\t") for line in lines)}


def read_writing(path: Path) -> str:
    """The end of a file of the person's own writing: as much as is worth its memory."""
    text = read_text(path, "file of their own writing", _WRITING_LIMIT_BYTES)
    if not is_plain_text(text):
        raise InputError(f"The file of their own writing, {path}, is not plain text. Save it as plain text, in UTF-8.")
    text = unicodedata.normalize("NFC", text)
    return text if len(text) <= MOST_WRITING else text[-MOST_WRITING:].partition(" ")[2]


def load_lexicon(
    language: str, own_words: Mapping[str, int], own_sentences: Mapping[str, int] | None = None, writing: str = ""
) -> Lexicon:
    try:
        code = language_code(language)
    except ValueError as error:
        raise InputError(f'Cannot write in "{language}": {error}') from None
    try:
        return Lexicon(code, frequencies_of(code), own_words, own_sentences, _common_runs(code), writing)
    except (OSError, EOFError, ValueError, TypeError, zlib.error) as error:
        raise InputError(f'Cannot read the word list for "{code}": {reason(error)}. Install p300d again.') from None
