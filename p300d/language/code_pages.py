"""Old files do not say which code page they are in. The right one is that which makes words of their language."""

import re
from collections.abc import Container

from p300d.errors import InputError
from p300d.language.alphabets import ALPHABETS, folded

# UTF-8 for a file with a few bad bytes; then those of Windows, ISO, DOS and the Mac. The first wins a tie.
_CODE_PAGES = (
    *("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("iso8859-2", "iso8859-5", "iso8859-6", "iso8859-7", "iso8859-15", "iso8859-16", "koi8-u"),
    *("cp850", "cp852", "cp857", "cp737", "cp862", "cp866", "mac-roman"),
)
_MARKS = ".,;:!?'\"()-–—…‘’‚“”„«»¿¡£€°\xa0\xad،؛؟"
_WITH_COMMAS = str.maketrans("şţŞŢ", "șțȘȚ")  # Romanian made do with cedillas
_MOST_WEIGHED = 2000
_MOST_FOREIGN = 0.2  # of all words


def decode_old_text(content: bytes, language: str, words: Container[str]) -> str:
    """`words` are the language's, folded."""
    letters = set(folded(ALPHABETS[language].letters + ALPHABETS[language].more, language) + _MARKS)

    def is_utf_8(line: bytes) -> bool:
        """A file that grew over the years may have lines of both kinds."""
        text = line.decode(errors="ignore")
        return text.encode() == line and any(not c.isascii() and c in letters for c in folded(text, language))

    lines = [(line, not line.isascii() and is_utf_8(line)) for line in content.splitlines(keepends=True)]
    tokens = content.split()
    telling = [word for line, is_new in lines if not is_new for word in re.split(rb'[\s"]', line) if not word.isascii()]
    sample = b" ".join(telling[-_MOST_WEIGHED:])

    def read(some: bytes, code_page: str) -> str:
        text = some.decode(code_page, "replace")
        return text.translate(_WITH_COMMAS) if language == "ro" else text

    def fit(code_page: str) -> tuple[int, float]:
        """How many of the telling words are known, and what share of them can be spelt."""
        found = [word.strip(_MARKS).replace("’", "'") for word in folded(read(sample, code_page), language).split(" ")]
        spelt = sum(letters.issuperset(re.sub(r"[ -~]", "", word)) for word in found)
        return sum(word in words for word in found), spelt / len(found)

    best = max(_CODE_PAGES, key=fit)
    known, spelt = fit(best)
    is_foreign = spelt < 0.5 or known < 0.25 * min(len(telling), _MOST_WEIGHED)
    if is_foreign and len(telling) > max(3, _MOST_FOREIGN * len(tokens)):
        raise InputError(
            f"is in an old encoding, and does not read as {ALPHABETS[language].names[0]}. "
            "Set the language first, or save the file as UTF-8."
        )
    # Where no page makes more words than the usual one, a name or two are all that there is to go by.
    best = "cp1252" if best != "utf-8" and known <= fit("cp1252")[0] and is_foreign else best
    return "".join(read(line, "utf-8" if is_new else best) for line, is_new in lines).replace("\ufffd", "")
