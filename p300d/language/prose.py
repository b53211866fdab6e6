"""This module finds a person's own sentences in an exported chat or a document, without what a program put there."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from p300d.files import decode_text

_UNMEANT = re.compile(r"[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]|https?://\S+|www\.\S+|^>.*", re.MULTILINE)
_ENDED = re.compile(r"[.?!؟:…][\"'”’»)]*$")
_SENTENCE_START = re.compile(r"(?:\A|[.?!]\s)\s*(\w)")
_WIDTHS = range(36, 133)  # at which editors and mail programs break lines

Message = tuple[str, str]  # its writer, and its words

_TIME = r"\d{1,2}(?:[:.]| ?h ?)\d\d(?:[:.]\d\d)?"
_MONTH = r"[^\W\d]{3,10}\.?"
_DATE = rf"(?:\d{{1,4}}[./-] ?\d{{1,2}}[./-] ?\d{{1,4}}|(?:\d\d?\.? {_MONTH}|{_MONTH} \d\d?)(?:,? \d{{4}}|(?=,)))"
_STAMP = re.compile(
    rf"{_DATE}\D{{1,12}}{_TIME}[^\d:]{{0,16}}? [-–] "  # WhatsApp on Android
    rf"|[\[(][^\])]{{0,30}}{_TIME}[^\])]{{0,20}}[\])] ?"  # WhatsApp on an iPhone, Signal, Skype, IRC
    rf"|(?:{_DATE}\D{{1,3}})?{_TIME}(?: ?[AaPp][Mm])?(?::? |\t)"  # LINE, and older exports
)
_WRITER = re.compile(r"[* ]*<?([^:\t\"“]{1,50}?)(?::(?: |$)|> |\t)")
_WRITER_ABOVE = re.compile(rf"(.{{1,50}}), \[{_DATE}.{{1,24}}\]:?$|> (.{{1,50}}):$")  # copied from Telegram
_SIGNAL_HEAD = re.compile(r"^From: (.{1,50}?)(?: \(.*\))?\nType: \w+(?:\n\w+: .*)+", re.MULTILINE)  # by sigtop
_LOGGED = re.compile(rf"({_DATE}|\b20\d\d)\b.{{1,12}}\d:\d\d|\d:\d\d ?([AP]M)?([\])]|$|,.{{,60}}: )")
_DIRECTIONS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_MARKED_OFF = re.compile("@\u2068.*?\u2069|(?<!:) \u200e[^:]*$")  # a mention; an iPhone's note after a caption
# Android does not mark its notices. Each of these is short, and has one stem from each side.
_NOTICE_STEMS = {
    "messa|mensa|missat|nachricht|bericht|wiadomo|сообщ|повідом|съобщ|zpráv|správ|meddel|besked|melding|viesti|mesaj"
    "|üzenet|μήνυμα|pesan|הודעה|رسالة": "delet|waiting|lösch|supprim|elimin|verwijder|apag|usun|удал|видал|изтри"
    "|odstr|smaz|rader|slet|poist|sil(in)?di|șters|töröl|διαγρ|hapus|מחק|حذف",
    "call|anruf|llamada|appel|chiamata|oproep|chamada|ligação|połącz|звон": "missed|verpasst|perdid|manqué|persa|gemist"
    "|nieodebran|пропущ",
}
# What the program wrote in a person's name. An iPhone begins each such notice with a left-to-right mark.
_NOTICE = re.compile(
    r"\u200e.*|null|(?-i:[A-Z]{4,}:\n|POLL:|EVENT:).*|(live )?location[: ].*|\w+( card)? omitted|[\w ]+: https?://\S+"
    r"|[^\n]*\w\.(?-i:[a-z][a-z0-9]{2,3})( \([^\n]*\)(\n.*)?| •.*)|[^\n]+\.(pdf|docx?)"
    + "".join(f"|(?=.{{,45}}$)(?=.*({thing}))(?=.*({fate})).*" for thing, fate in _NOTICE_STEMS.items()),
    re.IGNORECASE | re.DOTALL,
)
# <Media omitted> in any language, mentions and Markdown's attachments; and lines such as [Photo], or a reaction.
_NO_WORDS = re.compile(r"<[^<>\n]{4,80}>|(?<!\w)@\w+|!?\[[^\]\n]{,200}\]\(\S*\)|^(\[.*\]|\(- .* -\))$", re.MULTILINE)
_JSON_WRITERS = ("from", "sender_name", "senderName")
_NOT_TYPED = {"forwarded_from", "share", "call_duration"}
_CLEAR_SHARE = 0.7


def plain_words(text: str) -> str:
    """Remove links, quoted mail and invisible marks."""
    return unicodedata.normalize("NFC", _UNMEANT.sub("", text.replace("\xad\n", "")))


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


def messages_of(text: str) -> list[Message] | None:
    """Return a chat's messages without the program's own notices, or None if the text is no chat."""
    if (found := _from_json(text) or _from_lines(_SIGNAL_HEAD.sub(r"> \1:", text).split("\n"))) is None:
        return None
    worded = ((writer, _NO_WORDS.sub("", words).strip()) for writer, words in found)
    return [(writer, words) for writer, words in worded if writer and words and not _NOTICE.fullmatch(words)]


def is_log(text: str) -> bool:
    """Tell whether a text is full of dates and times, as a chat in an unknown form is."""
    lines = [line for line in text.split("\n") if line.strip()]
    return sum(bool(_LOGGED.search(line)) for line in lines if ":" in line) > max(2, len(lines) / 4)


def likely_writer(messages: list[Message]) -> str:
    """Name the writer of nearly all the messages, or return "" if there is no such writer."""
    most = Counter(writer for writer, _ in messages).most_common(1)
    return next((writer for writer, count in most if count >= _CLEAR_SHARE * len(messages)), "")


def _from_lines(lines: list[str]) -> list[Message] | None:
    unmarked = (_DIRECTIONS.sub("", _MARKED_OFF.sub("", line)) for line in lines)
    plain = [line.replace("\u202f", " ").replace("\xa0", " ").strip() for line in unmarked]
    are_heads = [bool(_STAMP.match(line) or _WRITER_ABOVE.match(line)) for line in plain if line]
    filled = len(are_heads)
    # One that begins as a chat is one, however long its messages.
    is_stamped = sum(are_heads) >= (min(3, filled / 10) if any(are_heads[:1]) else max(2, filled / 10))
    found: list[tuple[str, list[str]]] = []
    for line, written in zip(plain, lines, strict=True):
        stamp = _STAMP.match(line)
        named = _WRITER.match(line, stamp.end() if stamp else 0) if stamp or not is_stamped else None
        if above := _WRITER_ABOVE.match(line):
            found.append((above[above.lastindex or 1], []))
        elif named:
            notice = "\u200e" * (": \u200e" in written)
            found.append((named[1].strip("~ "), [notice + line[named.end() :]]))
        elif stamp or re.fullmatch(rf"\W*\w*\W*{_DATE}\W*\w*\W*", line):  # a notice, or the day
            found.append(("", []))
        elif found:
            found[-1][1].append(line)
    writers = [writer for writer, _ in found if writer]
    is_dialogue = len(writers) > filled / 2 and 2 <= len(set(writers)) <= len(writers) / 2
    if not (len(writers) > len(found) / 3 if is_stamped else is_dialogue):
        return None
    return [(writer, "\n".join(parts)) for writer, parts in found]


def _from_json(text: str) -> list[Message] | None:
    """Read Telegram's export, of one chat or of all, or Messenger's."""
    try:
        export = json.loads(text)
        found = [
            (_text_of(next(filter(None, map(each.get, _JSON_WRITERS)), ""), each), _text_of(words, each))
            for chat in (export["chats"]["list"] if "chats" in export else [export])
            for each in chat["messages"]
            if (words := each.get("text") or each.get("content")) and _NOT_TYPED.isdisjoint(each)
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return found if any(writer for writer, _ in found) else None


def _text_of(value: object, message: dict[str, Any]) -> str:
    """Return a field of a message as text. Telegram lists a text's links and styles as parts."""
    parts: list[Any] = value if isinstance(value, list) else [value or ""]
    text = "".join(part if isinstance(part, str) else part["text"] for part in parts)
    if "sender_name" in message and max(text, default="") <= "\xff":  # Messenger writes each byte as a character.
        return decode_text(text.encode("latin-1"), ["latin_1"])
    return text.encode(errors="ignore").decode()  # JSON can hold half of a surrogate pair.
