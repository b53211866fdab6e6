"""This module compares names as people type them, where letter case and spacing do not count."""

import re
import unicodedata
from collections.abc import Iterable

from p300d.errors import did_you_mean

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad"))  # picked up by pasting from a web page
_TURNS_TEXT_ROUND = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def visible(text: str) -> str:
    return text.translate(_INVISIBLE)


def tidy(text: str) -> str:
    """Compose a text's accents, drop invisible marks, and leave single plain spaces between words."""
    return " ".join(unicodedata.normalize("NFC", visible(text)).split())


def plain_text(text: str, longest: int) -> str:
    """Cut a text down to one line, with nothing in it that a screen or a voice would obey."""
    is_cut, text = len(text) > 2 * longest, text[: 2 * longest]
    text = tidy("".join(" " if unicodedata.category(c) in ("Cc", "Cs") or c in _TURNS_TEXT_ROUND else c for c in text))
    return f"{text[: longest - 1]}…" if text and (is_cut or len(text) > longest) else text


def fold(name: str) -> str:
    """Reduce a name so that letter case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[ _-]", "", unicodedata.normalize("NFKC", tidy(name)).casefold())


def one_of(word: object, known: Iterable[str], what: str = "") -> str:
    """Return the known word that was meant, however it was capitalised or spaced, or raise ValueError."""
    by_folded = {fold(name): name for name in known}
    if isinstance(word, str) and fold(word) in by_folded:
        return by_folded[fold(word)]
    guess = did_you_mean(word, by_folded.values()) if isinstance(word, str) else ""
    listed = ", ".join(f'"{name}"' for name in by_folded.values())
    if what:
        raise ValueError(f"there is no such {what}.{guess or f' There are: {listed}.'}")
    raise ValueError(f"it must be one of {listed}.{guess}")
