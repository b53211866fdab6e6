"""Cuts TOML into headings and settings, so that tomllib can read each alone and one slip hides no other."""

import re
import tomllib
from collections.abc import Iterator

from p300d.config.problems import Source, sentence
from p300d.config.values import CURLY_QUOTES
from p300d.files import GARBLED, GARBLED_WORDS
from p300d.names import visible

_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?(?:"{3,5}|\Z)'''
    r"""|'''.*?(?:'{3,5}|\Z)"""
    r"""|"(?:[^"\\\n]|\\[^\n])*"?"""
    r"""|'[^'\n]*'?"""
    r"""|\#[^\n]*|[^"'\#\[\]{}\n]+|.""",
    re.DOTALL,
)
# No line within a list looks like this, so it shows that the list was never closed.
_NEW_STATEMENT = re.compile(r"[^\S\n]*(?:\[+[^\S\n]*(?!(?:true|false|inf|nan)\b)[^\W\d]|\w[\w -]*=)")
_STRAIGHTENED = str.maketrans(CURLY_QUOTES, '"' * len(CURLY_QUOTES))


def _plain(token: str) -> str:
    """Outside quotes, a word processor's spaces and a spreadsheet's TRUE mean what they look like."""
    if token[0] in "\"'":
        return token
    spaced = re.sub(r"[^\S\n]", " ", visible(token))
    return re.sub(r"(?i)\b(true|false)\b", lambda word: word[0].lower(), spaced)


def spans(text: str) -> Iterator[tuple[Source, int, int]]:
    """Yield each heading or setting without its comments, and where in the text it begins and ends."""
    line = start = 1
    depth = begins = ends = 0
    parts: list[str] = []
    for found in _TOKEN.finditer(text + "\n"):
        token = found[0]
        line += token.count("\n")
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        # Only a list runs on over several lines; a heading never does.
        if token == "\n" and (depth <= 0 or parts[:1] == ["["] or _NEW_STATEMENT.match(text, found.end())):
            if statement := "".join(parts).strip():
                yield Source(start, statement), begins, ends
            parts, depth, start = [], 0, line
        elif not token.startswith("#") and (parts or visible(token).strip()):
            begins = begins if parts else found.start()
            ends = found.start() + len(token.rstrip()) if token.strip() else ends
            parts.append(_plain(token))
    if statement := "".join(parts).strip():
        yield Source(start, statement), begins, ends


def key_parts(key: str) -> list[str] | None:
    """Return the names in `menu."Living room"`. They may have spaces and accents even without quotes."""
    name = r"""\s*(?:"([^"]+)"\s*|'([^']+)'\s*|([^\s."'=\[\]:][^."'=\[\]:]*))"""
    if len(key) > 300 or not re.fullmatch(rf"{name}(?:\.{name})*", key):
        return None
    return ["".join(part).strip() for part in re.findall(name, key)]


def curly_quotes(text: str) -> str:
    """Return a message that names the curly quotes standing where straight ones belong, or "" if none do."""
    outside = re.sub(r'"[^"]*"', "", text)
    if found := [quote for quote in dict.fromkeys(outside) if quote in CURLY_QUOTES]:
        return (
            f'It has curly quotes ({" ".join(found)}), which a word processor puts in. Type straight ones (") instead.'
        )
    return ""


def straightened(text: str) -> str:
    return text.translate(_STRAIGHTENED)


def parse_value(text: str) -> object | None:
    """Return the TOML value that the text spells, or None if it spells none."""
    try:
        value: object = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None
    return value


def why_unreadable(text: str) -> str:
    """Name the likeliest slip in a value that is not TOML, and its fix."""
    if not text:
        return "The value is missing. Write it after the =, or delete the line."
    if GARBLED.search(text):
        return sentence(GARBLED_WORDS)
    if curly := curly_quotes(text):
        return curly
    if text.casefold() in ("yes", "no", "on", "off"):
        return "Write true or false; or, if a word is meant, put it in quotes."
    if re.fullmatch(r"[-+]?\d[\d,. ]*(?: ?[A-Za-z]{1,7})?", text[:100]) and text.count(".") < 2:
        return "Write a plain number, such as 175 or 1.5, with no comma, unit or leading zero; text goes in quotes."
    if text[0] == "[":
        return 'A list needs [ and ], quotes around each entry and commas between them, such as ["Fz", "Cz"].'
    if text[0] == "{" or text.startswith('"{'):
        return """Put JSON inside single quotes, such as '{"state": "ON"}'."""
    if text[0] not in "\"'":
        return 'Put the text in straight quotes, "like this".'
    if "\\" in text and text[0] == '"':
        unseen = "" if text.isascii() else " If you typed no backslash, save the file as UTF-8."
        return f"A backslash has a special meaning in double quotes. Use single quotes, 'like this'.{unseen}"
    if not text.isprintable() and "\n" not in text:
        return "It holds an invisible control character. Type the line again."
    return "The quotes do not pair up. Text needs one quote at each end, and nothing after it."
