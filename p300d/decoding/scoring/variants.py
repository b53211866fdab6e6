"""Lists the ways in which a response may differ from the model's, and gives one flash's evidence for each.

A variant is one of the model's responses, at one of SIZES, with one of DELAYS_S: (responses, sizes, delays).
"""

from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import ScoreScale
from p300d.decoding.scoring.discriminant import DELAYS_S, Reading

SIZES = np.array([1.0, 0.6])  # alert, and tired
_OWN_SIZE_BELIEF, _BORROWED_SIZE_BELIEF = np.array([0.88, 0.12]), np.array([0.5, 0.5])
# A personal model was made with this panel's delay, but the starter's people had other panels.
_OWN_DELAY_BELIEF = np.where(DELAYS_S == 0, 0.7, 0.3 / (len(DELAYS_S) - 1))
_BORROWED_DELAY_BELIEF = np.exp(-0.5 * (DELAYS_S / 0.025) ** 2)
_BORROWED_DELAY_BELIEF /= _BORROWED_DELAY_BELIEF.sum()
_FIRST_RESPONSE_BELIEF = 0.85  # where that is the person's own
_KEPT = 0.8  # of the belief after one choice into the next; the rest allows for a change of panel or alertness


@dataclass(frozen=True, eq=False)
class Weighed:
    """This is the evidence of one flash. The log-likelihood ratios are in nats, (variants,)."""

    standard: Floats  # its scores in the scale's units, (responses, delays)
    log_ratios: Floats  # attended, against not
    late_log_ratios: Floats | None  # attended, against merely looked at


def weigh(reading: Reading, scale: ScoreScale, late_scale: ScoreScale | None) -> Weighed:
    """Turn the scores of one epoch into evidence for each variant."""
    scores = reading.scores if reading.each is None else reading.each[0]
    calm = float(reading.calm[0])
    late = None if late_scale is None or reading.late is None else _log_ratios(late_scale, reading.late[0], calm)
    return Weighed(scale.standardise(scores) * calm, _log_ratios(scale, scores, calm), late)


def _log_ratios(scale: ScoreScale, scores: Floats, calm: float) -> Floats:
    sized = [scale.weakened(size) for size in SIZES.tolist()]
    return np.stack([each.log_ratios(each.standardise(scores) * calm) for each in sized], axis=1).ravel()


class VariantBelief:
    """Keeps what earlier choices showed of the variant. `has_own` says that the first response is the person's own."""

    def __init__(self, responses: int, personal: bool, has_own: bool) -> None:
        self.responses = responses
        shares = np.full(responses, 1 / responses)
        if has_own and responses > 1:
            shares[0], shares[1:] = _FIRST_RESPONSE_BELIEF, (1 - _FIRST_RESPONSE_BELIEF) / (responses - 1)
        self._shapes = self._first_shapes = np.outer(shares, _OWN_SIZE_BELIEF if personal else _BORROWED_SIZE_BELIEF)
        self._delays = self._first_delays = _OWN_DELAY_BELIEF if personal else _BORROWED_DELAY_BELIEF

    def prior(self) -> Floats:
        """Return the probability of each variant, (variants,)."""
        prior: Floats = (self._shapes[..., None] * self._delays).ravel()
        return prior

    def carry(self, posterior: Floats) -> None:
        """Carry the chosen item's posterior, (variants,), into the next selection."""
        joint = posterior.reshape(*self._shapes.shape, -1) / posterior.sum()
        self._shapes = _KEPT * joint.sum(axis=2) + (1 - _KEPT) * self._first_shapes
        delays = joint.sum(axis=(0, 1))
        self._delays = _KEPT * delays / float(delays.sum()) + (1 - _KEPT) * self._first_delays

    def score(self, weighed: Weighed) -> float:
        """Return one score for a flash, averaged over the variants."""
        return float(self._shapes.sum(axis=1) @ weighed.standard @ self._delays)


def likeliest_delay(posterior: Floats) -> int:
    """Return the index in DELAYS_S that a posterior over the variants favours."""
    return int(posterior.reshape(-1, len(DELAYS_S)).sum(axis=0).argmax())
