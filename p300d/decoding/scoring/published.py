"""Applies the scorers of the published methods (research/methods/), in NumPy alone.

Each takes its arrays and epochs (n, channels, bins) in µV. It gives (n,) scores, above 0 for a likely target.
"""

from collections.abc import Callable, Mapping

import numpy as np

from p300d.arrays import Bools, Floats, Ints

Arrays = Mapping[str, Floats]

# Mean shift follows the minimum spanning tree of its neighbourhood (Zhang et al., 2012).
NEIGHBOURS = 15
_MOST_STEPS = 10
_SETTLED = 0.02  # a step shorter than this share of the neighbourhood's radius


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


def shifted_votes(
    points: Floats, samples: Floats, votes: Floats, *, guided: bool = True, hidden: Bools | None = None
) -> Floats:
    """Let each of `points` (n, d) climb the density of `samples` (m, d). Return the mean `votes` (m,) where it stops.

    Not `guided`, it is plain mean shift. `hidden` (n, m) keeps samples from a point, for cross-validation.
    """
    barrier = np.zeros((len(points), 1)) if hidden is None else np.where(hidden, np.inf, 0.0)
    count = min(NEIGHBOURS, len(samples) - (0 if hidden is None else int(hidden.sum(axis=1).max())))
    points, results, moving = points.copy(), np.zeros(len(points)), np.arange(len(points))
    sample_squares = np.sum(samples**2, axis=1)
    for _ in range(_MOST_STEPS):
        here = points[moving]
        squares = np.sum(here**2, axis=1)[:, None] - 2 * here @ samples.T + sample_squares + barrier[moving]
        nearest = np.argpartition(squares, count - 1, axis=1)[:, :count]
        squares, neighbours = np.maximum(np.take_along_axis(squares, nearest, axis=1), 0), samples[nearest]
        radius_squared = squares.max(axis=1) + 1e-12
        weights = np.exp(-squares / radius_squared[:, None])
        if guided:
            weights *= same_side(neighbours, squares.argmin(axis=1))
        weights /= weights.sum(axis=1, keepdims=True)
        results[moving] = np.sum(weights * votes[nearest], axis=1)
        points[moving] = np.einsum("nk,nkd->nd", weights, neighbours)
        moving = moving[np.sum((points[moving] - here) ** 2, axis=1) > _SETTLED**2 * radius_squared]
        if not len(moving):
            break
    return results


def same_side(neighbours: Floats, own: Ints) -> Bools:
    """Mark the `neighbours` (n, k, d) that are on the side of the one numbered `own` (n,), once their tree is cut.

    The tree's diameter is its longest path. Branches off it are deep within a cluster and shallow between two, so
    the cut is at the deepest valley of branch depth. Without a valley there is one cluster, and no cut.
    """
    paths = tree_paths(neighbours)
    rows, count = np.arange(len(paths)), paths.shape[1]
    start, end = np.divmod(paths.reshape(len(paths), -1).argmax(axis=1), count)
    from_start, from_end, length = paths[rows, start], paths[rows, end], paths[rows, start, end][:, None]
    along, depth = (from_start - from_end + length) / 2, (from_start + from_end - length) / 2
    slack = 1e-9 * length
    ahead = along[:, None, :] - along[:, :, None]  # how far along the diameter each node joins it, from each node

    def deepest(among: Bools) -> Floats:
        found: Floats = (among * depth[:, None, :]).max(axis=2)
        return found

    before, after = ahead < -slack[..., None], ahead > slack[..., None]
    valley = np.minimum(deepest(before), deepest(after)) - deepest(~before & ~after)
    # Of equal valleys, as along a bare bridge, take the one nearest the middle.
    cut = (valley - 1e-6 * np.abs(along - length / 2)).argmax(axis=1)
    beyond = np.where(after[rows, cut, own][:, None], before[rows, cut], after[rows, cut])
    side: Bools = ~beyond | (valley[rows, cut][:, None] <= slack)
    return side


def tree_paths(nodes: Floats) -> Floats:
    """Return the path lengths between every two of `nodes` (n, k, d) in their minimum spanning tree, by Prim."""
    products = nodes @ nodes.transpose(0, 2, 1)
    squares = np.diagonal(products, axis1=1, axis2=2)
    distances = np.sqrt(np.maximum(squares[:, :, None] + squares[:, None, :] - 2 * products, 0))
    rows, count = np.arange(len(nodes)), nodes.shape[1]
    paths, joined = np.zeros_like(distances), np.zeros((len(nodes), count), bool)
    joined[:, 0] = True
    reach, parent = distances[:, 0].copy(), np.zeros(joined.shape, np.int64)
    for _ in range(count - 1):
        new = np.where(joined, np.inf, reach).argmin(axis=1)
        paths[rows, new] = paths[rows, :, new] = (paths[rows, parent[rows, new]] + reach[rows, new][:, None]) * joined
        joined[rows, new] = True
        from_new = distances[rows, new]
        parent, reach = np.where(from_new < reach, new[:, None], parent), np.minimum(reach, from_new)
    return paths


SCORERS: Mapping[str, Callable[[Arrays, Floats], Floats]] = {
    "linear": _linear,
    "gaussian-kernel": _gaussian_kernel,
    "network": _network,
    "mean-shift": _mean_shift,
}
