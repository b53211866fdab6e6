"""Fits the default scorer, which decoding/scoring/discriminant.py applies: the response and the background."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Bools, Floats, Ints
from p300d.decoding.model import Model, Scorer
from p300d.decoding.scoring.background import Whitening, lag_covariances
from p300d.decoding.scoring.discriminant import KIND
from p300d.decoding.scoring.responses import denoised, responses_of
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, FrontEnd, find_channels

_MISLABELLED_ERRORS = 3.0
_EPOCHS_PER_FEATURE = 16  # at which the plain sample covariance is as good as the stationary one
_LEAST_SHARE = 0.1
_MOST_SAY = 0.75  # of an earlier model, or no calibration could follow a person who has changed


def prior_responses(prior: Model | None, channels: Sequence[str], front_end: FrontEnd) -> Floats | None:
    """Return a default model's responses on these channels, (responses, channels, bins), with 0 on those it lacks."""
    if prior is None or prior.front_end != front_end or prior.scorer.kind != KIND:
        return None
    known = responses_of(prior.scorer.arrays)
    rows = find_channels(channels, prior.channels)
    return np.stack([np.zeros_like(known[:, 0]) if row is None else known[:, row] for row in rows], axis=1)


@dataclass(frozen=True, eq=False)
class Earlier:
    """This is what the model in use already knows of the person, so that a new calibration adds to it."""

    response: Floats  # (channels, bins), µV
    targets: Floats  # (channels,): the target flashes that it rests on; 0 for an electrode that is new

    @classmethod
    def of(cls, model: Model | None, channels: Sequence[str], front_end: FrontEnd) -> "Earlier | None":
        if model is None or (responses := prior_responses(model, channels, front_end)) is None:
            return None
        arrays = model.scorer.arrays
        targets = float(arrays["learnt_targets"]) + (float(arrays["targets"]) if model.personal else 0.0)
        known = np.array([row is not None for row in find_channels(channels, model.channels)])
        return cls(responses[0], targets * known) if targets else None

    def pooled_with(self, scorer: Scorer, rows: list[int]) -> Scorer:
        """Blend the earlier response into a default `scorer` that was freshly fitted on the channels `rows`."""
        response, targets = scorer.arrays["response"], scorer.arrays["targets"]
        shares = np.minimum(_MOST_SAY, self.targets[rows] / (self.targets[rows] + targets))
        pooled = {
            "response": response + (self.response[rows] - response) * shares[:, None],
            "targets": np.array(targets / (1 - shares.max())),
        }
        return Scorer(scorer.kind, {**scorer.arrays, **pooled})


def fit_response(
    epochs: Floats,
    is_target: Bools,
    selection_ids: Ints,
    prior: Floats | None = None,
    *,
    plain: bool = False,
    front_end: FrontEnd = DEFAULT_FRONT_END,
) -> Scorer:
    """Fit to `epochs`, (n, channels, bins) in µV, from `front_end` or a longer one. `plain` keeps a mere waveform.

    `prior` is a response that this one may resemble, (channels, bins), or several of them.
    """
    whitening = Whitening(first_background(epochs))
    white = whitening.apply(epochs)
    white, calm = whitening.tame(white, float(np.median((white**2).mean(axis=(1, 2)))) + 1e-12)
    tamed = whitening.undo(white)

    baseline = np.average(tamed[~is_target], 0, calm[~is_target])
    doubted = _mislabelled(white[is_target] - whitening.apply(baseline), selection_ids[is_target])
    trust = calm[is_target] * ~doubted
    response = np.average(tamed[is_target], 0, trust) - baseline
    rest = (tamed - baseline - is_target[:, None, None] * response) * calm[:, None, None]
    lags = lag_covariances(rest) / (calm**2).sum()

    error = 1 / trust.sum() + 1 / calm[~is_target].sum()
    whitening = Whitening(lags)
    priors = None if prior is None else prior.reshape(-1, *response.shape)
    response = denoised(response * replace(front_end, bins=epochs.shape[2]).after_onset, error, whitening, priors)
    share = len(rest) / (len(rest) + _EPOCHS_PER_FEATURE * response.size)
    if not plain and share > _LEAST_SHARE:
        response = _corrected(response, rest / np.sqrt((calm**2).sum()), whitening, share)
    arrays = {"lags": lags, "baseline": baseline, "response": response, "targets": np.array(trust.sum())}
    return Scorer(KIND, arrays | {"learnt": np.zeros_like(response), "learnt_targets": np.array(0.0)})


def first_background(epochs: Floats) -> Floats:
    """Estimate the background with loud epochs turned down, or a few seconds of artefact would be all it described."""
    spatial = (epochs @ epochs.transpose(0, 2, 1)).reshape(len(epochs), -1)
    calm = np.ones(len(epochs))
    for _ in range(4):
        across = Whitening((calm**2 @ spatial).reshape(1, epochs.shape[1], -1)).across
        powers = spatial @ (across @ across).ravel()
        calm = 1 / np.maximum(1, powers / (np.median(powers) + 1e-12))
    lags: Floats = lag_covariances(epochs * calm[:, None, None]) / (calm**2).sum()
    return lags


def _mislabelled(white: Floats, selection_ids: Ints) -> Bools:
    """Mark the target epochs of selections that clearly lack the others' response: the person looked elsewhere."""
    ids, members = np.unique(selection_ids, return_inverse=True)
    if len(ids) < 4:
        return np.zeros(len(white), bool)
    flat = white.reshape(len(white), -1)
    sums = np.zeros((len(ids), flat.shape[1]))
    np.add.at(sums, members, flat)
    likeness = (flat * (sums.sum(axis=0) - sums)[members]).sum(axis=1)
    counts = np.bincount(members)
    means = np.bincount(members, likeness) / counts
    usual, errors = np.median(means), np.std(likeness - means[members]) / np.sqrt(counts)
    doubted: Bools = ((means < usual / 3) & (means < usual - _MISLABELLED_ERRORS * errors))[members]
    return doubted


def _corrected(response: Floats, rest: Floats, whitening: Whitening, share: float) -> Floats:
    """The background is not quite stationary, as it holds the responses to the neighbouring flashes.

    The sample covariance of `rest` knows that, but is too large to store. So we bend the response instead, until the
    stationary covariance gives the weights that a blend of the two would.
    """
    stationary, white = whitening.covariance(), whitening.apply(response).ravel()
    flat = whitening.apply(rest).reshape(len(rest), -1)
    weights = np.linalg.solve((1 - share) * stationary + share * flat.T @ flat, white)
    bent = stationary @ weights
    return whitening.undo((bent * (weights @ white) / (weights @ bent + 1e-12)).reshape(response.shape))
