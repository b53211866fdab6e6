"""This module keeps the person's sentences, to offer them whole (sentence prediction) and to count their n-grams."""

import re
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Mapping

from p300d.language.alphabets import folded
from p300d.language.sequences import NgramCounts, ngrams_of, sentences_of

MOST_SENTENCES = 1500
LONGEST_SENTENCE = 200
_LONGEST_OFFERED = 60  # what a cell can show
_MOST_USES = 1000
_INNER_WORD = re.compile(r"(?<=[\w,] )[^\W\d_]+(?:'[^\W\d_]+)*")


class Sentences:
    """The store learns from `writing` too, but keeps it out of `own`, because that text stays in its file."""

    def __init__(self, language: str, own: Mapping[str, int], writing: str) -> None:
        self._language = language
        written = [sentence for sentence in sentences_of(writing) if sentence.replace(" ", "").isprintable()]
        self.ngrams = NgramCounts(Counter(ngrams_of(written, language)))
        self.written_words = self.ngrams.words()
        # A word's usual form, where its capital is not owed to its place.
        forms = Counter(_INNER_WORD.findall(writing)).most_common()
        self.capitals = {folded(form, language): form for form, _ in reversed(forms) if not form[1:].isupper()}
        self.capitals = {word: form for word, form in self.capitals.items() if word != form}
        self.own: dict[str, int] = {}  # the latest used is last
        self._uses: dict[str, tuple[float, str]] = {}  # by the folded sentence: how much it is used, and as written
        self._sorted: list[str] = []
        for sentence, count in Counter(written).items():
            self._offer(sentence, count / 2)
        for sentence, uses in list(own.items())[-MOST_SENTENCES:]:
            if isinstance(uses, int) and uses > 0:  # The counts come from a file.
                self._count(sentence, min(uses, _MOST_USES))

    def learn(self, text: str) -> None:
        for sentence in sentences_of(text):
            self._count(sentence, 1)
        while len(self.own) > MOST_SENTENCES:  # the least used of the older ones
            oldest = min(list(self.own)[: MOST_SENTENCES // 2], key=self.own.__getitem__)
            self._count(oldest, -self.own[oldest])

    def beginning(self, begun: str, count: int) -> list[str]:
        """Return the most used sentences that would add a word to what was begun."""
        start = folded(begun, self._language)
        found = self._sorted[bisect_left(self._sorted, start) : bisect_left(self._sorted, start + "\U0010ffff")]
        longer = (self._uses[key] for key in found if " " in key[max(len(start) - 1, 0) :])
        return [sentence for _, sentence in sorted(longer, key=lambda each: -each[0])[:count]]

    def _count(self, sentence: str, uses: int) -> None:
        if len(sentence) > LONGEST_SENTENCE or not sentence.isprintable():
            return
        if (total := self.own.pop(sentence, 0) + uses) > 0:
            self.own[sentence] = total
        self.ngrams.add(ngrams_of([sentence], self._language), uses)
        self._offer(sentence, uses)

    def _offer(self, sentence: str, uses: float) -> None:
        key = folded(sentence, self._language)
        if len(sentence) > _LONGEST_OFFERED:
            return
        if key not in self._uses:
            insort(self._sorted, key)
        self._uses[key] = (self._uses.get(key, (0.0, ""))[0] + uses, sentence)
        if self._uses[key][0] <= 0:
            del self._uses[key], self._sorted[bisect_left(self._sorted, key)]
