"""This module clears what a program put into a person's writing, so that whole words and sentences are learnt."""

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise

_NO_WORDS = re.compile(r"[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]|https?://\S+|www\.\S+|^>.*", re.MULTILINE)
_ENDED = re.compile(r"[.?!؟:…][\"'”’»)]*$")
_SENTENCE_START = re.compile(r"(?:\A|[.?!]\s)\s*(\w)")
_WIDTHS = range(36, 133)  # at which editors and mail programs break lines


def plain_words(text: str) -> str:
    """Remove links, quoted mail and invisible marks."""
    return unicodedata.normalize("NFC", _NO_WORDS.sub("", text.replace("\xad\n", "")))


def unwrapped(text: str) -> str:
    """Join lines that were broken inside a sentence. In a list of phrases, each line stays its own."""
    lines = [line.strip() for line in text.split("\n")]
    lengths = sorted(len(line) for line in lines if line) or [0]
    width = lengths[int(0.95 * (len(lengths) - 1) + 0.5)]
    are_full = [
        len(line) + 1 + len(after.partition(" ")[0]) > 0.9 * width
        for line, after in zip(lines, [*lines[1:], ""], strict=True)
    ]
    is_wrapped = width in _WIDTHS and sum(are_full) > max(2, 0.4 * len(lengths))
    # Sentences begin with capitals, but lines after an unfinished one do not.
    after_breaks = [line[0] for before, line in pairwise(lines) if before and line and not _ENDED.search(before)]
    has_sentences = any(map(_ENDED.search, lines)) and _mostly(str.isupper, _SENTENCE_START.findall(text))
    is_prose = has_sentences and _mostly(str.islower, after_breaks)
    parts = lines[:1]
    for before, line, was_full in zip(lines, lines[1:], are_full, strict=False):
        runs_on = (is_wrapped and was_full) or (is_prose and line[:1].islower())
        if not (runs_on and before and line) or _ENDED.search(before):
            parts += ["\n", line]
        elif re.search(r"\w-$", before) and line[0].islower():
            parts[-1:] = [before[:-1], line]
        else:
            parts += [" ", line]
    return "".join(parts)


def _mostly(holds: Callable[[str], bool], letters: list[str]) -> bool:
    return sum(map(holds, letters)) > len(letters) / 2
