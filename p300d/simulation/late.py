"""Simulates people in the RSVP and auditory paradigms. Their response has no early part, and is broad and unsteady."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from p300d.arrays import Floats
from p300d.simulation.brain import PLACES, RATE_HZ, Brain, SyntheticBrain, bump, recovered_share, spread

_PEAKS_S = {"centre": (0.38, 0.5), "spoken": (0.45, 0.6)}  # each person's lies between these
_WIDTHS_S, _JITTER_S, _SIZE_SPREAD = (0.06, 0.1), 0.03, 0.25
_REACH = 0.6  # of a source over the scalp, in head radii
_MORE_PLACES = {"C3": (-0.5, 0.0), "C4": (0.5, 0.0), "O1": (-0.3, -0.95), "O2": (0.3, -0.95)}


class LateBrain(Brain):
    """`size_uv` is the response's peak. `background` gives (samples, channels) in µV, each joining on to the last."""

    def __init__(
        self, presentation: str, seed: int, size_uv: float, channels: Sequence[str], background: Callable[[], Floats]
    ) -> None:
        self.channels, self.size_uv, self._background = tuple(channels), size_uv, background
        super().__init__()
        own = np.random.default_rng([seed, 2])
        self._peak_s, self._width_s = own.uniform(*_PEAKS_S[presentation]), own.uniform(*_WIDTHS_S)
        places = [(PLACES | _MORE_PLACES).get(name, (0.0, 1.0)) for name in self.channels]
        self._pattern = spread(own.normal(0, 0.1), own.uniform(-0.5, -0.1), _REACH, places)
        # Every item is seen or heard alike, wanted or not.
        sense = spread(0.0, -1.0 if presentation == "centre" else 0.25, _REACH, places)
        self._sensed_uv = np.outer(2 * bump(0.18, 0.03) - 2.5 * bump(0.1, 0.02), sense)
        self._varying, self._attended_s = own, -math.inf

    @classmethod
    def synthetic(cls, presentation: str, seed: int, size_uv: float, noise_seed: int | None = None) -> "LateBrain":
        noise = SyntheticBrain(seed if noise_seed is None else noise_seed)
        return cls(presentation, seed, size_uv, noise.channels, lambda: noise.samples(np.arange(RATE_HZ) / RATE_HZ))

    def see(self, onset_s: float, attended: bool) -> None:
        self.add(onset_s, self._sensed_uv)
        if attended:
            self.evoke(onset_s, recovered_share(onset_s - self._attended_s))
            self._attended_s = onset_s

    def _response(self) -> Floats:
        size_uv = self.size_uv * max(0.0, self._varying.normal(1, _SIZE_SPREAD))
        return np.outer(size_uv * bump(self._varying.normal(self._peak_s, _JITTER_S), self._width_s), self._pattern)

    def _more_background(self) -> Floats:
        return self._background()
