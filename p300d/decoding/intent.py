"""Looking is not choosing: a resting gaze evokes the early part of the response, but only attention the late part."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.discriminant import Discriminant
from p300d.decoding.evidence import Policy
from p300d.decoding.model import Model, ScoreScale
from p300d.decoding.scales import current_scale, expected_gain

_LEAST_LATE_SEPARATION = 0.45  # below this, asking for it would lock the person out
_GUARDED = 0.6  # the least late separation asked of a starter, or one false lesson could take its guard down
_LEAST_LATE_SHARE = 0.25  # a resting gaze gives nearly that
CLEAR_LATE_SHARE = 0.38  # halfway from there to the usual
_MOST_FLASHES = 20  # of the wanted item, that the late evidence asked for should take at a wariness of 1
# In shares of a target's late gain. The baseline holds the tails of nearby responses, which a resting gaze lacks too,
# so its late score lies above that of the flashes around a target.
_CENTRE, _SEPARATION = 0.62, 0.8
_WIDER = 1.1  # than the whole score's spread
_HELD_OUT = 0.9  # of the late share that a response shows of itself
_NOISE_KEPT = 0.2  # of an average's noise, the part that is late and outlasts denoising
_WARY_AFTER_GAZE, _WARY_AFTER_CHOICE = 0.7, 0.95
_ALWAYS_WARY = 0.5  # however long since the last gaze, for a decoder that began wary
_WARIER_STILL, _WARIEST = 0.15, 1.6  # with each gaze of someone whose eyes rest far more often than they choose
_HINDSIGHT_NATS, _UNWARY_STARTER_NATS = 4.0, -3.5
_GAZE_FLASHES = 40
_LEVEL_FLASHES, _PERSONAL_TRUST_FLASHES, _TARGET_SHARE = 400, 20, 1 / 6


def late_share(model: Model, discriminant: Discriminant) -> float:
    """How much of a target's score the late score matches. `discriminant` is the model's, on all its channels."""
    arrays = model.scorer.arrays
    if "late_share" in arrays:
        return float(arrays["late_share"])
    if not model.personal:  # it learns from nothing that lacks a late part, so that it cannot learn a resting gaze
        shown = _HELD_OUT * float((discriminant.late_separations / (discriminant.separations + 1e-9))[0])
        return max(shown, _LEAST_LATE_SHARE, _GUARDED * _WIDER / _SEPARATION / max(current_scale(model).separation, 1))
    return _unmeasured_share(arrays, float(discriminant.late_separations[0]), discriminant.separation)


def _unmeasured_share(arrays: Mapping[str, Floats], late: float, whole: float) -> float:
    """For a model from before the share was measured: part of what its response shows is its average's noise."""
    noise = _NOISE_KEPT * arrays["response"].size / float(arrays["targets"])
    return min(1.0, max(0.0, late**2 - noise) / (late + 1e-9) * whole / max(whole**2 - noise, 1e-9))


def late_scale_of(scale: ScoreScale, share: float, calibrated: ScoreScale) -> ScoreScale | None:
    """How to read late scores. None for a person who has too little late response, and had when `calibrated`."""
    gain, spread = share * scale.separation * scale.spread, _WIDER * scale.spread
    late = ScoreScale(_CENTRE * gain, spread, _SEPARATION * gain / spread, scale.degrees)
    at_best = _SEPARATION / _WIDER * share * max(scale.separation, calibrated.separation)
    return late if at_best >= _LEAST_LATE_SEPARATION and share >= _LEAST_LATE_SHARE else None


class LateLevel:
    """A response shares noise with its baseline, which raises every flash's late score.

    That would pass for intent, so each is measured from the mean of them all.
    """

    def __init__(self, personal: bool, trust_flashes: int = _PERSONAL_TRUST_FLASHES) -> None:
        self._personal = personal
        self._excess: Floats | float = 0.0
        # A personal model knows which flashes may be targets, and leaves them out. A starter allows for their share.
        self._flashes, self._target_share = (trust_flashes, 0.0) if personal else (0, _TARGET_SHARE)

    def levelled(self, late: Floats, scale: ScoreScale, lit_leader: bool) -> Floats:
        """`late` is one flash's scores, (1, responses, delays). The first response is the person's own."""
        usual = scale.centre + (self._target_share - 0.5) * scale.separation * scale.spread
        if not (self._personal and lit_leader):
            self._flashes = min(self._flashes + 1, _LEVEL_FLASHES)
            self._excess = self._excess + (late[0, 0] - usual - self._excess) / self._flashes
        levelled = late.copy()
        levelled[0, 0] -= np.maximum(self._excess, 0) if self._personal else self._excess
        return levelled


class Wariness:
    """The more a person's gaze has been seen to rest, the more late evidence a choice needs."""

    def __init__(self, wary: bool, personal: bool) -> None:
        self.personal = personal  # of the model in use
        self._level, self._least = (1.0, _ALWAYS_WARY) if wary else (0.0, 0.0)
        self._gazed_flashes: Counter[int] = Counter()  # in this question, by item
        self.gazes_since_choice = 0

    @property
    def _is_waiting_for_proof(self) -> bool:
        """Other people's late responses fit so loosely that a true choice often looks like a gaze to a starter.

        So a starter that began unwary is not made wary by what it sees.
        """
        return not (self.personal or self._least)

    def follow(self, gazed_at: int | None) -> bool:
        """After each flash. True if it has grown warier. A choice may look like a gaze at first, but not for long."""
        if gazed_at is not None:
            self._gazed_flashes[gazed_at] += 1
        return self._gazed_flashes.total() >= _GAZE_FLASHES and self.end_question()

    def end_question(self) -> bool:
        gazed = self._gazed_flashes.total() > 0
        self._gazed_flashes.clear()
        if gazed and not self._is_waiting_for_proof:
            self._level = min(_WARIEST, self._level + max(_WARIER_STILL, (1 - self._level) * _WARY_AFTER_GAZE))
        self.gazes_since_choice += gazed
        return gazed

    def saw_choice(self, item: int) -> None:
        del self._gazed_flashes[item]
        if not self.end_question():
            self._level = max(self._least, self._level * _WARY_AFTER_CHOICE)
        self.gazes_since_choice = 0

    @property
    def hindsight_nats(self) -> float:
        """More than a choice needs: a missed one is weighed several times, and a gaze once learnt would choose."""
        return 0.0 if self._is_waiting_for_proof else _HINDSIGHT_NATS * (1 + self._level)

    def nats(self, policy: Policy, late_scale: ScoreScale | None, late_is_clear: bool) -> float | None:
        if policy.intent_nats is None or late_scale is None or not math.isfinite(policy.confidence):
            return None
        least, most = policy.intent_nats
        is_cheap_to_undo = least < 0
        if is_cheap_to_undo and not late_is_clear:  # their every letter would pass for a resting gaze
            return None
        if self._is_waiting_for_proof:
            return min(least, _UNWARY_STARTER_NATS)
        within_reach = _MOST_FLASHES * max(1.0, self._level) ** 2 * expected_gain(late_scale)
        return max(least, min(least + (most - least) * self._level, within_reach))
