"""The default scorer: a filter matched to the person's response, against their background.

The model holds the response and the background, not weights. So the weights can be solved afresh for whichever
electrodes work, for today's background, and for each delay. Its arrays:
  lags (bins, channels, channels)  the background
  baseline (channels, bins)        the mean epoch of a flash that is not attended
  response (channels, bins)        what attention adds to that
  targets ()                       how many target flashes `response` rests on
  learnt (channels, bins)          the response as seen in use, over `learnt_targets` () flashes
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.background import Whitening, filtered_power
from p300d.decoding.delays import DELAY_STEP_S, DELAYS_S, delaying_matrices

KIND = "discriminant"

# A response comes a little earlier or later at each flash. Scores allow for that, around each constant delay.
_JITTER_S = 0.012
_LATENCIES_S: Floats = np.arange(-9, 10, dtype=np.float64) * DELAY_STEP_S
_ON_TIME = len(_LATENCIES_S) // 2
_JITTER = np.exp(-0.5 * ((_LATENCIES_S[:, None] - DELAYS_S) / _JITTER_S) ** 2)
_JITTER *= np.abs(_LATENCIES_S[:, None] - DELAYS_S) < 3 * _JITTER_S
_JITTER /= _JITTER.sum(axis=0)


@dataclass(frozen=True)
class Adaptation:
    """How far a model follows today's background instead of its own."""

    trust_epochs: int  # what its own counts for at first
    # Today's background holds today's responses too. A filter fitted to it alone would cancel the part of them that
    # the model does not know, so the model's own keeps a share.
    own_share: float
    # Idle EEG is quieter than a calibration, and must not be magnified for that. So today's background is believed
    # only down to this share of the model's own power.
    least_power: float


PERSONAL = Adaptation(trust_epochs=500, own_share=0.8, least_power=1.0)
BORROWED = Adaptation(trust_epochs=8, own_share=0.5, least_power=0.05)


@dataclass(frozen=True, eq=False)
class Reading:
    """What a scorer makes of n epochs."""

    scores: Floats  # (n, delays)
    calm: Floats  # (n,): 1, or less for an epoch that is loud and so counts for less
    white: Floats | None = None  # (n, channels, bins): the epochs in units of the background, artefacts and all


def current_response(arrays: Mapping[str, Floats]) -> Floats:
    """Calibration always keeps at least half the say, so that no run of bad lessons can spoil the model."""
    share = min(0.5, float(arrays["learnt_targets"] / (arrays["learnt_targets"] + arrays["targets"])))
    return (1 - share) * arrays["response"] + share * arrays["learnt"]


def background_of(arrays: Mapping[str, Floats], rows: Sequence[int]) -> Floats:
    return arrays["lags"][:, rows][:, :, rows]


class Discriminant:
    """For the model's channels `rows`. Scores are in standard deviations of the background, 0 for the baseline.

    `today` is the background now, if known.
    """

    def __init__(
        self,
        arrays: Mapping[str, Floats],
        rows: Sequence[int],
        bin_hz: float,
        today: Floats | None = None,
        adaptation: Adaptation = PERSONAL,
    ) -> None:
        share, least_power = adaptation.own_share, adaptation.least_power
        own = lags = background_of(arrays, rows)
        if today is not None:
            before = Whitening(own)
            lags = share * own * before.power(today) / before.power(own) + (1 - share) * today
        today = own if today is None else today
        self.whitening = whitening = Whitening(lags)
        self._power = max(whitening.power(today), least_power * whitening.power(own))
        self.baseline = arrays["baseline"][rows]

        delaying = delaying_matrices(_LATENCIES_S, bin_hz, len(lags))
        responses = whitening.apply(current_response(arrays)[rows] @ delaying).reshape(len(delaying), -1)
        self.responses = responses  # (latencies, features), whitened
        weights = np.asarray(np.linalg.solve(whitening.covariance(), responses.T), np.float64)
        raw = whitening.apply(weights[:, _ON_TIME].reshape(self.baseline.shape))
        variance = max(filtered_power(today, raw), least_power * filtered_power(own, raw), 0.0)
        fit = np.abs((weights * responses.T).sum(axis=0)) + 1e-12
        self._weights = weights / np.sqrt(fit * variance / fit[_ON_TIME] + 1e-12)
        baselines = whitening.apply(self.baseline - self.baseline @ delaying).reshape(len(delaying), -1)
        self._offsets = (baselines.T * self._weights).sum(axis=0)
        self.separation = float(responses[_ON_TIME] @ self._weights[:, _ON_TIME])  # a target's expected score
        self._sharpness = min(max(self.separation, 1.0), 4.0)

    def read(self, epochs: Floats) -> Reading:
        """`epochs` is (n, rows, bins), in µV."""
        white = self.whitening.apply(epochs - self.baseline)
        tamed, calm = self.whitening.tame(white, self._power)
        odds = self._sharpness * (tamed.reshape(len(epochs), -1) @ self._weights + self._offsets)
        scores = np.log(np.exp(np.clip(odds, -200, 200)) @ _JITTER) / self._sharpness
        return Reading(scores, calm, white / self._power**0.5)

    def tamed(self, epochs: Floats) -> tuple[Floats, Floats]:
        """The epochs less the baseline and their artefacts, in µV, and how calm each is."""
        white, calm = self.whitening.tame(self.whitening.apply(epochs - self.baseline), self._power)
        return self.whitening.undo(white), calm


def check_arrays(arrays: Mapping[str, Floats], channels: int, bins: int) -> None:
    waveform = (channels, bins)
    shapes = {"lags": (bins, channels, channels), "targets": (), "learnt_targets": ()}
    for name, shape in (shapes | dict.fromkeys(("baseline", "response", "learnt"), waveform)).items():
        if arrays[name].shape != shape:
            raise ValueError(f"its {name} has the wrong shape")
    if channels * bins > 4096 or arrays["targets"] <= 0 or arrays["learnt_targets"] < 0:
        raise ValueError("its sizes are out of range")
    one_way = np.fft.rfft(arrays["lags"], 2 * bins, axis=0)
    spectrum = np.linalg.eigvalsh(one_way + one_way.conj().transpose(0, 2, 1) - arrays["lags"][0])
    if spectrum.min() < -1e-5 * spectrum.max():
        raise ValueError("its background is no covariance")
