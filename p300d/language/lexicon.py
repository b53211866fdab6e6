"""How likely each word is: a language's common words, blended with the person's own."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from p300d.language.alphabets import ALPHABETS, folded

MOST_OWN_WORDS = 5000
LONGEST_WORD = 40
MOST_USES = 10**6
# The common list counts as this many words written, so that a name used once comes up after a letter or two.
_LIST_WEIGHT = 400
_GREATEST_OWN_SHARE = 0.6
_END = "\U0010ffff"


class WordList:
    """Weighted words in sorted order, so that those with one beginning lie together."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        self.words = sorted(weights)
        self._weights = np.array([weights[word] for word in self.words], dtype=float)
        self._weights /= self._weights.sum() or 1

    def _span(self, prefix: str) -> slice:
        return slice(bisect_left(self.words, prefix), bisect_left(self.words, prefix + _END))

    def share(self, prefix: str) -> float:
        return float(self._weights[self._span(prefix)].sum())

    def probability(self, word: str) -> float:
        index = bisect_left(self.words, word)
        return float(self._weights[index]) if self.words[index : index + 1] == [word] else 0.0

    def commonest(self, prefix: str, count: int) -> list[str]:
        span = self._span(prefix)
        weights = self._weights[span]
        least = np.partition(weights, -count)[-count] if len(weights) > count else 0
        best = sorted(np.flatnonzero(weights >= least).tolist(), key=lambda index: -weights[index])
        return [self.words[span.start + index] for index in best[:count]]


class Lexicon:
    """Words and prefixes are given folded (see `folded`), except to `learn`."""

    def __init__(self, language: str, frequencies: Mapping[str, float], own_words: Mapping[str, int]) -> None:
        self.language = language
        self._common = WordList(frequencies)
        self._running_text = f" {' '.join(self._common.words)} "
        self._odds_after = lru_cache(maxsize=64)(self._count_followers)
        self._own: dict[str, tuple[str, int]] = {}  # folded word -> as written, and its uses; the latest used is last
        for word, uses in own_words.items():
            if isinstance(uses, int) and uses > 0:  # they come from a file
                self._count(word, uses)
        self._index_own()

    @property
    def own_words(self) -> dict[str, int]:
        """The person's words as they write them, with how often."""
        return dict(self._own.values())

    def learn(self, words: Iterable[str]) -> None:
        for word in words:
            self._count(word, 1)
        self._index_own()

    def _count(self, word: str, uses: int) -> None:
        if len(word) <= LONGEST_WORD and word.replace("'", "").isalpha():
            key = folded(word, self.language)
            self._own[key] = word, min(self._own.pop(key, ("", 0))[1] + uses, MOST_USES)

    def _index_own(self) -> None:
        # The least used go first; but not the latest, or a full list could never take in a new word.
        older = list(self._own)[: -MOST_OWN_WORDS // 5]
        for key in sorted(older, key=lambda key: self._own[key][1])[: max(0, len(self._own) - MOST_OWN_WORDS)]:
            del self._own[key]
        uses = {key: uses for key, (_, uses) in self._own.items()}
        self._personal = WordList(uses)
        self._own_share = min(sum(uses.values()) / (sum(uses.values()) + _LIST_WEIGHT), _GREATEST_OWN_SHARE)

    def _blend(self, common: float, personal: float) -> float:
        return (1 - self._own_share) * common + self._own_share * personal

    def share(self, prefix: str) -> float:
        """The probability that a word begins so."""
        return self._blend(self._common.share(prefix), self._personal.share(prefix))

    def probability(self, word: str) -> float:
        return self._blend(self._common.probability(word), self._personal.probability(word))

    def completions(self, prefix: str, count: int) -> list[str]:
        """The likeliest longer words, best first."""
        words = {*self._common.commonest(prefix, count + 1), *self._personal.commonest(prefix, count + 1)} - {prefix}
        return sorted(words, key=lambda word: (-self.probability(word), word))[:count]

    def written(self, word: str) -> str:
        """A word as the person last wrote it, capitals and all."""
        return self._own[word][0] if word in self._own else word

    def spelling_odds(self, prefix: str) -> Mapping[str, float]:
        """For a word in no list: how likely each letter, or " " for its end, is after the letter before it."""
        return self._odds_after(f" {prefix}"[-1])

    def _count_followers(self, before: str) -> Mapping[str, float]:
        alphabet = ALPHABETS[self.language]
        counts = {
            letter: 1 + self._running_text.count(before + folded(letter, self.language))
            for letter in alphabet.letters + alphabet.more + "' "
        }
        total = sum(counts.values())
        return {letter: count / total for letter, count in counts.items()}
