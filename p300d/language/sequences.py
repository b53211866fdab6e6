"""This module splits text into tokens, and counts the bigrams and trigrams that predict the next word."""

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
    """Return the end of the text, from where its last sentence starts."""
    return _SENTENCE_END.split(text)[-1]


def tokens_of(sentence: str, language: str) -> list[str]:
    """Split a sentence into folded words and marks, after START. Every number becomes "0"."""
    tokens = _TOKEN.findall(folded(sentence, language).translate(_PLAIN))
    return [START, *("0" if token[0].isdigit() else token for token in tokens)]


def ngrams_of(sentences: Iterable[str], language: str) -> Iterator[str]:
    """Yield each bigram and trigram, as "2 am cold" or "3 i am cold", so that those with one context sort together."""
    for sentence in sentences:
        tokens = tokens_of(sentence, language)
        for length in (2, 3):
            for first in range(len(tokens) - length + 1):
                yield " ".join((str(length), *tokens[first : first + length]))


class NgramCounts:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = dict(counts)
        self._sorted = sorted(counts)

    def add(self, ngrams: Iterable[str], times: int) -> None:
        """Count each n-gram `times` more. A negative number forgets it."""
        for ngram in ngrams:
            if ngram not in self._counts:
                insort(self._sorted, ngram)
            self._counts[ngram] = self._counts.get(ngram, 0) + times
            if self._counts[ngram] <= 0:
                del self._counts[ngram], self._sorted[bisect_left(self._sorted, ngram)]

    def followers(self, before: Sequence[str]) -> dict[str, int]:
        """Return what came after these one or two tokens, and how often."""
        start = " ".join((str(len(before) + 1), *before, ""))
        span = self._sorted[bisect_left(self._sorted, start) : bisect_left(self._sorted, start[:-1] + "!")]
        return {ngram[len(start) :]: self._counts[ngram] for ngram in span}

    def words(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for ngram, count in self._counts.items():
            if ngram[0] == "2" and (word := ngram.rpartition(" ")[2])[0].isalpha():
                counts[word] += count
        return counts
