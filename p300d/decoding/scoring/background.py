"""Models the background EEG that responses are buried in, by its covariance at each lag: (bins, channels, channels)."""

from collections import deque
from statistics import median_high

import numpy as np

from p300d.arrays import Floats

_SPATIAL_RIDGE = 0.01
_RIDGE = 0.03
_SEPARABLE_AT_CHANNELS = 80  # the more channels, the less a calibration tells of each pair's own time course
_ARTEFACT_EDGE = 1.2  # times the largest variance that noise alone gives one direction of an epoch
_LEAST_TRUST = 0.8  # in what is left of an epoch once its artefact is turned down

_FIRST_BATCH, _LARGEST_BATCH = 8, 64
_MEMORY_EPOCHS = 1500
_MOST_CHANGE = 4.0  # in power, that one batch may claim for its shape
_RECENT_EPOCHS = 24  # the level is their median, so it follows a change within about two seconds
_USUAL_BATCHES = 300  # about an hour
_WAVERS, _HAS_CHANGED = 1.4, 2.2  # times the usual level, up or down
_FLAT = 1e-3  # of the usual power: no EEG


def lag_covariances(epochs: Floats) -> Floats:
    """Sum the lag covariances of (n, channels, bins). Dividing each lag by all the bins tapers it, to stay positive."""
    count, channels, bins = epochs.shape
    cross = np.zeros((bins + 1, channels, channels), complex)
    for start in range(0, count, _LARGEST_BATCH):  # in pieces that fit the processor's cache
        spectra = np.fft.rfft(epochs[start : start + _LARGEST_BATCH], 2 * bins).transpose(2, 1, 0).copy()
        cross += spectra.conj() @ spectra.transpose(0, 2, 1)
    lags: Floats = np.fft.irfft(cross, axis=0)[:bins] / bins
    return lags


def block_toeplitz(lags: Floats) -> Floats:
    """Return the covariance of a flattened epoch, if the background is stationary (Sosulski and Tangermann, 2022)."""
    bins, channels, _ = lags.shape
    both_ways = np.concatenate([lags[:0:-1].transpose(0, 2, 1), lags])
    steps = np.arange(bins)
    blocks: Floats = both_ways[steps - steps[:, None] + bins - 1]
    return blocks.transpose(2, 0, 3, 1).reshape(channels * bins, -1)


def filtered_power(lags: Floats, weights: Floats) -> float:
    """Return the variance of the background through `weights` (channels, bins)."""
    by_lag = (lags * lag_covariances(weights[None])).sum(axis=(1, 2)) * len(lags)
    return float(2 * by_lag.sum() - by_lag[0])


def _inverse_root(covariance: Floats, ridge: float) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    root: Floats = (vectors / np.sqrt(np.maximum(values, 0) + ridge * abs(values.mean()) + 1e-9)) @ vectors.T
    return root


class Whitening:
    """Makes the background of an epoch roughly white: `across @ epoch @ along`."""

    def __init__(self, lags: Floats) -> None:
        bins, channels, _ = lags.shape
        self.across = _inverse_root(lags[0], _SPATIAL_RIDGE)
        self._lags = self.across @ lags @ self.across
        self._course = np.trace(self._lags, axis1=1, axis2=2)[:, None, None] / channels
        self.along = _inverse_root(block_toeplitz(self._course), _RIDGE)
        self._edge = _ARTEFACT_EDGE * (channels**0.5 + bins**0.5) ** 2

    def apply(self, epochs: Floats) -> Floats:
        return self.across @ epochs @ self.along

    def undo(self, white: Floats) -> Floats:
        epochs: Floats = np.linalg.inv(self.across) @ white @ np.linalg.inv(self.along)
        return epochs

    def power(self, lags: Floats) -> float:
        """Return the mean square of a whitened epoch of that background."""
        course = (lags * (self.across @ self.across)).sum(axis=(1, 2))[:, None, None]
        return float((block_toeplitz(course) * (self.along @ self.along)).sum()) / lags[..., 0].size + 1e-12

    def level(self, epoch: Floats) -> float:
        """Return the mean square of one epoch once whitened, less any single loud source: `tame` deals with that."""
        white = self.apply(epoch)
        variances = np.linalg.eigvalsh(white @ white.T if len(white) < white.shape[1] else white.T @ white)
        if len(variances) > 2:
            variances[-1] = min(variances[-1], 3 * variances[-2])
        return float(variances.sum()) / white.size

    def covariance(self) -> Floats:
        """Return the covariance of a flattened whitened epoch, shrunk towards one time course for all channels."""
        bins, channels, _ = self._lags.shape
        share = min(1.0, channels / _SEPARABLE_AT_CHANNELS)
        lags = (1 - share) * self._lags + share * self._course * np.eye(channels)
        lags[0] += _RIDGE * np.eye(channels)
        blocks = block_toeplitz(lags).reshape(channels, bins, channels, bins)
        half_white = (blocks @ self.along).reshape(channels, bins, -1)
        return (self.along @ half_white).reshape(channels * bins, -1)

    def tame(self, white: Floats, power: float) -> tuple[Floats, Floats]:
        """Return whitened epochs (n, channels, bins) without artefacts, and how calm each then is, (n,) from 0 to 1.

        A blink or a loose electrode fills one direction across the channels. That direction is turned down, and the
        others keep their evidence. What is loud everywhere counts for less, but no limit in µV locks anyone out.
        """
        if white.shape[1] > white.shape[2]:  # the same directions, from the smaller matrix
            tamed, calm = self.tame(white.transpose(0, 2, 1), power)
            return tamed.transpose(0, 2, 1), calm
        variances, directions = np.linalg.eigh(white @ white.transpose(0, 2, 1))
        gains = 1 / np.maximum(1, variances / (self._edge * power))
        tamed = (directions * gains[:, None]) @ directions.transpose(0, 2, 1) @ white
        # Were every direction turned down, the epoch would seem calm. The middle one still tells how loud it was.
        loudness = (variances * gains**2).sum(axis=1) / (white[0].size * power)
        trust = np.maximum(_LEAST_TRUST, gains[:, -1] ** 0.3)  # an artefact never keeps quite to one direction
        return tamed, trust * gains[:, (gains.shape[1] - 1) // 2] / np.maximum(1, loudness)


class Background:
    """Follows the background of the epochs it is shown, starting from a model's.

    Its shape takes minutes to learn, but its level may change in a second, so the two are followed apart. `lags` is the
    shape at the usual level, and `loudness` the power of the last seconds against that.
    """

    def __init__(self, lags: Floats, trust_epochs: int) -> None:
        self.lags = lags
        self.loudness = 1.0
        self._count = trust_epochs
        self._batch: list[tuple[Floats, float]] = []
        # Levels count from the shape's own.
        self._recent = deque([1.0] * (_RECENT_EPOCHS // 2), maxlen=_RECENT_EPOCHS)
        self._batch_levels: deque[float] = deque(maxlen=_USUAL_BATCHES)
        self._usual = 1.0
        self._take_shape(lags)

    def add(self, epoch: Floats) -> bool:
        """Take in an epoch, and return whether `lags` has changed."""
        level = self._whitening.level(epoch) / self._power
        if level < _FLAT * self._usual:
            return False
        self._recent.append(level)
        self._batch.append((epoch, level))
        whole = len(self._batch) >= min(max(self._count, _FIRST_BATCH), _LARGEST_BATCH)
        if whole:
            self._take_batch()
        ratio = median_high(self._recent) / self._usual
        change = (max(ratio, 1 / ratio) - _WAVERS) / (_HAS_CHANGED - _WAVERS)
        self.loudness = ratio ** min(max(change, 0.0), 1.0)
        return whole

    def _take_batch(self) -> None:
        epochs, levels = map(np.array, zip(*self._batch, strict=True))
        self._batch, level = [], median_high(levels.tolist())
        self._batch_levels.append(level)
        # The lower third, so that a loud spell must last to become usual.
        self._usual = sorted(self._batch_levels)[len(self._batch_levels) // 3]
        powers = (self._whitening.apply(epochs) ** 2).mean(axis=(1, 2))
        typical = median_high(powers.tolist())
        calm = 1 / np.maximum(1, powers / typical)
        shape = lag_covariances(epochs * calm[:, None, None]) / (calm**2).sum()
        shape /= max(level, typical / self._power / _MOST_CHANGE)
        self._count = min(self._count + len(epochs), _MEMORY_EPOCHS)
        share = len(epochs) / self._count * min(1.0, _WAVERS * self._usual / level)  # a spell has a shape of its own
        self._take_shape(self._shape + (shape - self._shape) * share)
        self.lags = self._shape * self._usual

    def _take_shape(self, shape: Floats) -> None:
        self._shape, self._whitening = shape, Whitening(shape)
        self._power = self._whitening.power(shape)
