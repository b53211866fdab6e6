"""Lists the ways in which a response may differ from the model's, and gives one flash's evidence for each.

A variant is one of the model's responses, at one of SIZES, with one of DELAYS_S: (responses, sizes, delays).

Let z be a flash's score, in standard deviations from the mean of ignored flashes, and let a full response add d to it.
The variant has the size a. After the gap since that cell last flashed, the response has only the share r of its size,
and the earlier response spills the share ρ of itself into this score (overlap.py). With t as the density of Student's t
with 12 degrees of freedom, the likelihood ratio of a response against none is:

    Λ = t(z - a d r ρ - a d r) / t(z - a d r ρ)

The late score gives a similar ratio, of counting against looking, once the early responses to the neighbouring flashes
have been subtracted from it.
"""

from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import ScoreScale
from p300d.decoding.scoring.discriminant import DELAYS_S, Reading
from p300d.decoding.scoring.overlap import Expected

SIZES = np.array([1.0, 0.45])  # alert, and tired
_OWN_SIZE_BELIEF, _BORROWED_SIZE_BELIEF = np.array([0.88, 0.12]), np.array([0.5, 0.5])
# A personal model was made with this panel's delay, but the starter's people had other panels.
_OWN_DELAY_BELIEF = np.where(DELAYS_S == 0, 0.7, 0.3 / (len(DELAYS_S) - 1))
_BORROWED_DELAY_BELIEF = np.exp(-0.5 * (DELAYS_S / 0.025) ** 2)
_BORROWED_DELAY_BELIEF /= _BORROWED_DELAY_BELIEF.sum()
_FIRST_RESPONSE_BELIEF = 0.85  # where that is the person's own
_KEPT = 0.8  # of the belief after one choice into the next; the rest allows for a change of panel or alertness


@dataclass(frozen=True, eq=False)
class Weighed:
    """This is the evidence of one flash. The log-likelihood ratios are in nats, (cells lit, variants)."""

    standard: Floats  # its scores in the scale's units, (responses, delays)
    log_ratios: Floats  # attended, against not
    late_log_ratios: Floats | None  # attended, against merely looked at


def weigh(reading: Reading, scale: ScoreScale, late_scale: ScoreScale | None, expected: Expected) -> Weighed:
    """Turn the scores of one epoch into evidence for each cell that it lit, and each variant."""
    scores = reading.scores if reading.each is None else reading.each[0]
    calm, gain, late = float(reading.calm[0]), scale.separation * scale.spread, None
    if late_scale is not None and reading.late is not None:
        # What a mere look leaks into the late score does not shrink with the late response, so the gap closes faster.
        leak = max(0.0, late_scale.centre / (late_scale.separation * late_scale.spread + 1e-9) - 0.5)
        sizes = np.maximum(expected.late_size * (1 + leak) - leak, 0)
        late = _log_ratios(late_scale, reading.late[0], calm, sizes, gain * expected.late_spill)
    whole = _log_ratios(scale, scores, calm, expected.size, gain * expected.spill)
    return Weighed(scale.standardise(scores) * calm, whole, late)


def _log_ratios(scale: ScoreScale, scores: Floats, calm: float, sizes: Floats, spills: Floats) -> Floats:
    strengths, spilt = (np.multiply.outer(each, SIZES)[:, None, :, None] for each in (sizes, spills))
    standard = scale.standardise(scores[:, None] - spilt) + (1 - strengths) * scale.separation / 2
    return scale.log_ratios(standard * calm, strengths).reshape(len(sizes), scores.size * len(SIZES))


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
