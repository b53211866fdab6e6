"""Which words follow which: counts of runs of up to three, and what they foretell."""

import re
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from p300d.language.alphabets import folded

START = "^"
MARKS = (".", "?", "!", ",")
_TOKEN = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*|\d+(?:[.,:]\d+)*|[.?!,]")
_SENTENCE_END = re.compile(r"(?<=[.?!؟])\s+|\n")
_PLAIN = str.maketrans("؟،’", "?,'")


def sentences_of(text: str) -> list[str]:
    return [sentence for part in _SENTENCE_END.split(text.replace("’", "'")) if (sentence := " ".join(part.split()))]


def sentence_begun(text: str) -> str:
    """The end of the text, from where its last sentence starts."""
    return _SENTENCE_END.split(text)[-1]


def tokens_of(sentence: str, language: str) -> list[str]:
    """Folded words and marks, after START. Every number is "0"."""
    tokens = _TOKEN.findall(folded(sentence, language).translate(_PLAIN))
    return [START, *("0" if token[0].isdigit() else token for token in tokens)]


def runs_of(sentences: Iterable[str], language: str) -> Iterator[str]:
    """Each run of two or three, as "2 am cold" or "3 i am cold": so that those with one beginning sort together."""
    for sentence in sentences:
        tokens = tokens_of(sentence, language)
        for length in (2, 3):
            for first in range(len(tokens) - length + 1):
                yield " ".join((str(length), *tokens[first : first + length]))


class Sequences:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = dict(counts)
        self._sorted = sorted(counts)

    def add(self, runs: Iterable[str], times: int) -> None:
        """`times` may be negative, to forget."""
        for run in runs:
            if run not in self._counts:
                insort(self._sorted, run)
            self._counts[run] = self._counts.get(run, 0) + times
            if self._counts[run] <= 0:
                del self._counts[run], self._sorted[bisect_left(self._sorted, run)]

    def followers(self, before: Sequence[str]) -> dict[str, int]:
        """What came after these one or two tokens, and how often."""
        start = " ".join((str(len(before) + 1), *before, ""))
        span = self._sorted[bisect_left(self._sorted, start) : bisect_left(self._sorted, start[:-1] + "!")]
        return {run[len(start) :]: self._counts[run] for run in span}

    def words(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for run, count in self._counts.items():
            if run[0] == "2" and (word := run.rpartition(" ")[2])[0].isalpha():
                counts[word] += count
        return counts
