"""Fits guided mean shift to wavelet sub-band statistics that a genetic algorithm picks (Zhang et al., 2012)."""

from collections.abc import Callable

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Scorer
from p300d.decoding.scoring.published import prepare, shifted_votes
from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.research.methods.wavelet_blda import wavelet_bands

FRONT_END = FrontEnd(Band(0.5, 30, order=3), bin_hz=120, bins=96)

_LEVELS = 3
_MOST_TUNING_PAIRS = 70  # of a target and another epoch; the paper had as many trials
_MOST_STORED_PAIRS = 400
_CROSSOVER = 0.8


def fit(
    epochs: Floats, is_target: Bools, selection_ids: Ints, *, population: int = 16, generations: int = 10
) -> Scorer:
    rng = np.random.default_rng(0)
    arrays = feature_arrays(epochs)
    points = (prepare(arrays, epochs) - arrays["mean"]) / arrays["deviation"]
    few = _balanced(is_target, _MOST_TUNING_PAIRS, rng)
    selected = select_features(points[few], is_target[few], selection_ids[few], rng, population, generations)
    stored = _balanced(is_target, _MOST_STORED_PAIRS, rng)
    learnt = {
        "selected": selected.astype(float),
        "samples": points[stored][:, selected],
        "votes": np.where(is_target[stored], 1.0, -1.0),
    }
    return Scorer("mean-shift", arrays | learnt)


def feature_arrays(epochs: Floats) -> dict[str, Floats]:
    """Return what `prepare` needs to give 12 statistics a channel, with the mean and deviation of each."""
    bands = wavelet_bands(epochs.shape[2], _LEVELS)
    sizes = [band.shape[1] for band in bands]
    arrays = {"wavelets": np.hstack(bands), "sub_bands": np.repeat(np.eye(len(bands)) / sizes, sizes, axis=0)}
    features = prepare(arrays, epochs)
    deviation = features.std(axis=0)
    return arrays | {"mean": features.mean(axis=0), "deviation": np.where(deviation > 1e-12, deviation, 1.0)}


def select_features(
    points: Floats,
    is_target: Bools,
    groups: Ints,
    rng: np.random.Generator,
    population: int,
    generations: int,
    *,
    guided: bool = True,
) -> Bools:
    """Mark the features of `points` (n, d) that classify them best, each by the points of the other `groups` (n,)."""
    hidden = groups[:, None] == groups
    if hidden.all():
        return np.ones(points.shape[1], bool)
    votes = np.where(is_target, 1.0, -1.0)

    def accuracy(genes: Bools) -> float:
        chosen = points[:, genes]
        return float(np.mean((shifted_votes(chosen, chosen, votes, guided=guided, hidden=hidden) > 0) == is_target))

    return evolve(accuracy, points.shape[1], rng, population, generations)


def evolve(
    fitness: Callable[[Bools], float], length: int, rng: np.random.Generator, population: int, generations: int
) -> Bools:
    """Find the fittest string of `length` bits, never all zero, by roulette selection. The best always survives."""
    known: dict[bytes, float] = {}
    genes = rng.random((population, length)) < 0.5
    for _ in range(generations):
        genes[~genes.any(axis=1), rng.integers(length)] = True
        for individual in genes:
            if individual.tobytes() not in known:
                known[individual.tobytes()] = fitness(individual)
        merits = np.array([known[individual.tobytes()] for individual in genes])
        elite = genes[merits.argmax()]
        shares = merits - merits.min() + 1e-6  # accuracies differ too little to spin the wheel as they are
        mothers, fathers = genes[rng.choice(population, (2, population), p=shares / shares.sum())]
        crossed = (rng.random(genes.shape) < 0.5) & (rng.random((population, 1)) < _CROSSOVER)
        genes = np.where(crossed, fathers, mothers) ^ (rng.random(genes.shape) < 1 / length)
        genes[0] = elite
    best: Bools = genes[0]
    return best


def _balanced(is_target: Bools, most_pairs: int, rng: np.random.Generator) -> Ints:
    """Draw as many rows of each class, or the non-targets would outvote the targets everywhere."""
    classes = np.flatnonzero(is_target), np.flatnonzero(~is_target)
    count = min(most_pairs, *map(len, classes))
    return np.concatenate([rng.choice(rows, count, replace=False) for rows in classes])
