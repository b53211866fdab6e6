"""Applies the scorers of the published methods (research/methods/), in NumPy alone.

Each takes its arrays and epochs (n, channels, bins) in µV. It gives (n,) scores, above 0 for a likely target.
"""

from collections.abc import Callable, Mapping

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.scoring.mean_shift import shifted_votes

Arrays = Mapping[str, Floats]


def prepare(arrays: Arrays, epochs: Floats) -> Floats:
    """Return feature vectors, (n, features), made by those of these steps whose arrays are present."""
    if "montage" in arrays:  # (channels out, channels in): re-referencing
        epochs = arrays["montage"] @ epochs
    if "limits_uv" in arrays:  # (2, channels): winsorising
        low_uv, high_uv = arrays["limits_uv"][:, None, :, None]
        epochs = _between(np.clip(epochs, low_uv, high_uv), low_uv, high_uv)
    if "epoch_range" in arrays:  # (): each channel of each epoch fills ± this
        epochs = arrays["epoch_range"] * _between(epochs, epochs.min(2, keepdims=True), epochs.max(2, keepdims=True))
    if "sub_bands" in arrays:
        epochs = sub_band_statistics(epochs @ arrays["wavelets"], arrays["sub_bands"])
    return epochs.reshape(len(epochs), -1)


def _between(values: Floats, low: Floats, high: Floats) -> Floats:
    """Scale the values to -1 at `low` and 1 at `high`. A flat channel gives 0."""
    scaled: Floats = (2 * values - low - high) / np.maximum(high - low, 1e-6)
    return scaled


def sub_band_statistics(coefficients: Floats, sub_bands: Floats) -> Floats:
    """Return mean magnitude, power and deviation, (n, channels, bands, 3). `sub_bands` is (coefficients, bands)."""
    power = coefficients**2 @ sub_bands
    deviation = np.sqrt(np.maximum(power - (coefficients @ sub_bands) ** 2, 0))
    return np.stack([np.abs(coefficients) @ sub_bands, power, deviation], axis=-1)


def _linear(arrays: Arrays, epochs: Floats) -> Floats:
    return prepare(arrays, epochs) @ arrays["weights"] + arrays["bias"]


def _gaussian_kernel(arrays: Arrays, epochs: Floats) -> Floats:
    features = prepare(arrays, epochs)
    squares = np.sum(features**2, axis=1)[:, None] - 2 * features @ arrays["support"].T + arrays["support_squares"]
    scores: Floats = np.exp(-squares / (2 * arrays["sigma"] ** 2)) @ arrays["weights"] + arrays["bias"]
    return scores


def _network(arrays: Arrays, epochs: Floats) -> Floats:
    hidden = np.tanh(prepare(arrays, epochs) @ arrays["hidden_weights"] + arrays["hidden_bias"])
    return hidden @ arrays["weights"] + arrays["bias"]


def _mean_shift(arrays: Arrays, epochs: Floats) -> Floats:
    if len(arrays["votes"]) != len(arrays["samples"]):  # would otherwise show only when the last samples are near
        raise ValueError("its samples and votes differ in number")
    points = ((prepare(arrays, epochs) - arrays["mean"]) / arrays["deviation"])[:, arrays["selected"] > 0]
    return shifted_votes(points, arrays["samples"], arrays["votes"])


SCORERS: Mapping[str, Callable[[Arrays, Floats], Floats]] = {
    "linear": _linear,
    "gaussian-kernel": _gaussian_kernel,
    "network": _network,
    "mean-shift": _mean_shift,
}
