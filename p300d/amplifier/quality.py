"""Judges each electrode's signal quality: saturation, a flat line, mains hum and noise. It has no I/O or clock."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from p300d.arrays import Floats

WORDS = GOOD, HUM, NOISY, FLAT, RAILED = ("good", "hum", "noisy", "flat", "railed")  # the mildest first
# Hum is filtered out and noisy epochs weigh little, so those only warn: a restless person stays in control.
UNUSABLE = frozenset({FLAT, RAILED})

WINDOW_S = 0.5
_WINDOWS_TO_CHANGE = 3  # so that a blink or a cough changes nothing
_MAINS_HZ = (50, 60)
_FLAT_UV = 0.5  # peak to peak: less than an amplifier's own noise
_OPEN_NOISE_UV, _OPEN_HUM_UV = 1_000.0, 3_000.0  # RMS: only an input that touches nothing keeps this up
_HUM_UV = 50.0  # RMS
_NOISY_UV = 75.0  # RMS, without offset, drift and hum


class SignalQuality:
    """A signal that stays at `rail_uv` or beyond is saturated. The board's profile gives that level."""

    def __init__(self, channels: Sequence[str], rate_hz: float, rail_uv: float) -> None:
        self.channels = tuple(channels)
        self._rail_uv = rail_uv
        self.words: dict[str, str] = {}  # the last judgement
        self._length = max(8, round(WINDOW_S * rate_hz))
        self._chunks: list[Floats] = []
        self._count = 0
        self._recent: deque[list[int]] = deque(maxlen=_WINDOWS_TO_CHANGE)
        times_s = np.arange(self._length) / rate_hz
        waves = [wave(2 * np.pi * hz * times_s) for hz in _MAINS_HZ if 2 * hz < rate_hz for wave in (np.sin, np.cos)]
        # The rows are orthonormal: offset, drift, then the mains.
        self._basis = np.linalg.qr(np.column_stack([np.ones(self._length), times_s, *waves]))[0].T.copy()

    def push(self, samples_uv: Floats) -> dict[str, str] | None:
        """Take (samples, channels), and return a word for every channel if any word has changed."""
        self._chunks.append(samples_uv)
        self._count += len(samples_uv)
        if self._count < self._length:
            return None
        signal_uv = np.concatenate(self._chunks)
        self._count %= self._length
        whole = len(signal_uv) - self._count
        self._chunks = [signal_uv[whole:]]
        before = self.words
        for start in range(0, whole, self._length):
            self._recent.append(self._judge(signal_uv[start : start + self._length]))
            self.words = {
                channel: self._settle(channel, ranks)
                for channel, ranks in zip(self.channels, zip(*self._recent, strict=True), strict=True)
            }
        return dict(self.words) if self.words != before else None

    def _settle(self, channel: str, ranks: Sequence[int]) -> str:
        """A word stands as long as any recent window bears it out."""
        word = self.words.get(channel)
        return word if word and WORDS.index(word) in ranks else WORDS[min(ranks)]

    def _judge(self, window_uv: Floats) -> list[int]:
        """Return each channel's place in WORDS, from a window of (samples, channels)."""
        with np.errstate(invalid="ignore", over="ignore"):
            centred_uv = window_uv - window_uv[0]
            parts = (self._basis @ centred_uv) ** 2 / self._length
            hum = parts[2:].sum(axis=0)
            rest = np.einsum("ij,ij->j", centred_uv, centred_uv) / self._length - parts.sum(axis=0)
        high, low = window_uv.max(axis=0), window_uv.min(axis=0)
        measures = zip(high.tolist(), low.tolist(), hum.tolist(), rest.tolist(), strict=True)
        return [
            WORDS.index(_word(window_uv[:, column], self._rail_uv, *values)) for column, values in enumerate(measures)
        ]


def _word(signal_uv: Floats, rail_uv: float, high_uv: float, low_uv: float, hum_uv2: float, rest_uv2: float) -> str:
    if not high_uv - low_uv < np.inf:  # NaN too
        return FLAT
    if max(high_uv, -low_uv) >= rail_uv and np.mean((signal_uv == high_uv) | (signal_uv == low_uv)) > 0.3:
        return RAILED
    if high_uv - low_uv < _FLAT_UV:
        return FLAT
    if not (rest_uv2 < _OPEN_NOISE_UV**2 and hum_uv2 < _OPEN_HUM_UV**2):
        return RAILED
    if hum_uv2 > max(_HUM_UV**2, rest_uv2):
        return HUM
    return NOISY if rest_uv2 > _NOISY_UV**2 else GOOD
