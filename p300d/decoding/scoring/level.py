"""Measures scores from their running mean and by their running spread, as a response and its baseline both drift."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import ScoreScale
from p300d.decoding.scoring.discriminant import Reading

_TRUST_FLASHES = 20.0  # what the model's own level counts for at first
_MEMORY_FLASHES = 400.0  # about a minute
_SPREAD_TRUST_FLASHES, _SPREAD_MEMORY_FLASHES = 50.0, 1200.0  # a spread takes more flashes to know than a mean
_LEAST_SPREAD = 0.7  # of the model's own, however quiet the scores seem
# Of a flash while the eyes are on another cell, for the whole score. That cell's responses overlap it, and shift it by
# up to half a spread: taken for the level, this would make plain noise look like a response once the eyes had left.
_OVERLAPPED_WORTH = 0.1
_USUAL_LOOK, _MOST_LOOK = 0.1, 0.6  # the late score of a flash that is only looked at, in standard deviations


class Eyes(NamedTuple):
    """These are the probabilities of where the eyes were during a flash, before its scores are known."""

    elsewhere: float = 0.0
    resting: float = 0.0  # on it, where that is plain
    overlapped: float = 0.0  # the part of `elsewhere` in which they are on another cell


UNKNOWN_EYES = Eyes()


class _Mean:
    def __init__(self, first: Floats, trust_flashes: float, memory_flashes: float = _MEMORY_FLASHES) -> None:
        self.value, self._flashes, self._memory_flashes = first, trust_flashes, memory_flashes

    def add(self, value: Floats, weight: float) -> None:
        self._flashes = min(self._flashes + weight, self._memory_flashes)
        self.value = self.value + (value - self.value) * weight / self._flashes


class Level:
    def __init__(self, trust_flashes: float = _TRUST_FLASHES) -> None:
        self._whole, self._late = (_Mean(np.zeros((1, 1)), trust_flashes) for _ in range(2))  # (responses, delays)
        self._resting = _Mean(np.full((1, 1), _USUAL_LOOK), _TRUST_FLASHES / 2)  # of the late, above that
        self._variance = _Mean(np.ones(1), _SPREAD_TRUST_FLASHES, _SPREAD_MEMORY_FLASHES)  # in the model's spreads

    def follow(self, reading: Reading, scale: ScoreScale, eyes: Eyes) -> None:
        """Take in the reading of one epoch."""
        assert reading.each is not None and reading.late is not None
        calm, usual = float(reading.calm[0]), scale.centre - scale.separation * scale.spread / 2
        whole, plain = reading.each[0] - usual, eyes.elsewhere - (1 - _OVERLAPPED_WORTH) * eyes.overlapped
        deviations = (whole - self._whole.value)[0] * calm / scale.spread
        self._variance.add(np.square(deviations).mean(keepdims=True), plain)
        self._whole.add(whole, plain * calm)
        self._late.add(reading.late[0], eyes.elsewhere * calm)
        if eyes.resting:
            self._resting.add(reading.late[0] - self._late.value, eyes.resting * calm)

    def rescaled(self, scale: ScoreScale) -> ScoreScale:
        """Return the scale for the scatter that the scores have today. What attention adds to them stays as it was."""
        share = max(_LEAST_SPREAD, float(self._variance.value[0]) ** 0.5)
        return replace(scale, spread=scale.spread * share, separation=scale.separation / share)

    def levelled(self, reading: Reading, whole_too: bool, from_rest: bool) -> Reading:
        """Subtract the running means, and with `from_rest` this person's look too, if nothing else stops a stare."""
        assert reading.each is not None and reading.late is not None
        whole, late = self._whole.value, self._late.value
        if from_rest:
            late = late + self._resting.value.clip(_USUAL_LOOK, _MOST_LOOK) - _USUAL_LOOK
        return replace(reading, each=reading.each - whole_too * whole, late=reading.late - late)
