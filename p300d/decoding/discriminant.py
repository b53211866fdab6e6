"""The default scorer: a linear discriminant with a block-Toeplitz covariance."""

from collections.abc import Mapping, Sequence

import numpy as np

from p300d.arrays import Floats

KIND = "discriminant"


def whitener(spatial: Floats) -> Floats:
    values, vectors = np.linalg.eigh(spatial)
    matrix: Floats = (vectors / np.sqrt(np.maximum(values, 0) + 1e-4 * values.mean() + 1e-9)) @ vectors.T
    return matrix


def calm_weights(white: Floats, typical: float) -> Floats:
    weights: Floats = 1 / np.maximum(1, np.sqrt((white**2).mean(axis=(1, 2))) / typical / 1.2) ** 2
    return weights


def toeplitz(lags: Floats) -> Floats:
    bins, channels, _ = lags.shape
    both = np.concatenate([lags[:0:-1].transpose(0, 2, 1), lags])
    steps = np.arange(bins)
    return both[steps - steps[:, None] + bins - 1].transpose(2, 0, 3, 1).reshape(channels * bins, -1)


class Discriminant:
    def __init__(self, arrays: Mapping[str, Floats], rows: Sequence[int]) -> None:
        lags = arrays["lags"][:, rows][:, :, rows]
        self._white = whitener(lags[0])
        self._response = arrays["response"][rows]
        self._middle = arrays["baseline"][rows] + self._response / 2
        white_lags = self._white @ lags @ self._white
        covariance = toeplitz(white_lags) + 0.02 * np.eye(self._response.size)
        response = (self._white @ self._response).ravel()
        self._weights = np.linalg.solve(covariance, response)
        self.separation = float(np.sqrt(self._weights @ response)) + 1e-9

    def score(self, epochs: Floats) -> Floats:
        white = self._white @ (epochs - self._middle)
        return calm_weights(white, 1.0) * (white.reshape(len(white), -1) @ self._weights) / self.separation


def fit_arrays(epochs: Floats, is_target: Floats) -> dict[str, Floats]:
    weights = np.ones(len(epochs))
    for _ in range(4):
        scaled = epochs * weights[:, None, None]
        white = whitener(np.einsum("nct,ndt->cd", scaled, scaled, optimize=True)) @ epochs
        weights = calm_weights(white, float(np.median(np.sqrt((white**2).mean(axis=(1, 2))))) + 1e-12)
    means = [np.average(epochs[is_target == k], 0, weights[is_target == k]) for k in (0, 1)]
    rest = (epochs - np.array(means)[is_target.astype(int)]) * weights[:, None, None]
    bins = epochs.shape[2]
    lags = np.array([np.tensordot(rest[:, :, : bins - k], rest[:, :, k:], ([0, 2], [0, 2])) for k in range(bins)])
    return {"lags": lags / bins / (weights**2).sum(), "response": means[1] - means[0], "baseline": means[0]}
