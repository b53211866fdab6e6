"""Selects the electrodes to train on, and ranks them by how much they matter for this person."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from p300d.arrays import Bools, Floats
from p300d.decoding.model_file import MAX_MODEL_CHANNELS
from p300d.decoding.scoring.background import Whitening, block_toeplitz
from p300d.decoding.scoring.discriminant import background_of
from p300d.decoding.signal.epochs import find_channels
from p300d.errors import InputError, did_you_mean
from p300d.recording.types import Recording, Selection

log = logging.getLogger(__name__)

_EXACT_CHANNELS = 16  # more are first thinned out as if all had one time course, which is far quicker
_THINNING_RIDGE, _RIDGE = 0.1, 0.01  # against pairs of neighbours whose difference would not survive a new sitting
_RESPONSE_S = 0.8
_ALMOST_ALL = 0.975  # of the separation


def usable_channels(recordings: Sequence[Recording], named: Sequence[str] | None) -> tuple[str, ...]:
    """Return the channels named, or else all that carry a signal in every recording, spelt as in the first."""
    first = recordings[0]
    wanted = list({name.casefold(): name for name in (first.channels if named is None else named)}.values())
    usable = []
    for name in wanted:
        problem = next(filter(None, (_problem(recording, name) for recording in recordings)), None)
        if problem is None:
            usable.append(first.channels[find_channels([name], first.channels)[0] or 0])
        elif named is None:
            log.warning("%s It is left out.", problem)
        else:
            raise InputError(f"{problem} Name only working channels, from: {', '.join(first.channels)}.")
    if not usable:
        raise InputError("There is no channel with a signal to train on. Check the electrodes and --channels.")
    if len(usable) > MAX_MODEL_CHANNELS:
        raise InputError(f"{len(usable)} channels are over the limit. Name at most {MAX_MODEL_CHANNELS} in --channels.")
    return tuple(usable)


def _problem(recording: Recording, name: str) -> str | None:
    (column,) = find_channels([name], recording.channels)
    if column is None:
        return f'{recording.name} has no channel "{name}".{did_you_mean(name, recording.channels)}'
    stretches = [_is_changing(recording, each)[:, column] for each in recording.selections() if each.has_target]
    changing = np.concatenate(stretches) if stretches else _is_changing(recording, None)[:, column]
    if changing.sum() <= len(changing) / 2:
        return f"Channel {name} of {recording.name} is flat, railed or missing for most of the time."
    return None


def _is_changing(recording: Recording, during: Selection | None) -> Bools:
    """Mark where the signal changes, (steps, channels). A step is 20 ms, as neighbouring samples may well be equal."""
    first, end = 0, len(recording.samples_uv)
    if during:
        first = round(during.flashes[0].onset_s * recording.rate_hz)
        end = round((during.flashes[-1].onset_s + _RESPONSE_S) * recording.rate_hz)
    with np.errstate(invalid="ignore"):
        changing: Bools = (
            np.abs(np.diff(recording.samples_uv[first : end : math.ceil(recording.rate_hz / 50)], axis=0)) > 0
        )
    return changing


def while_worn(recordings: Sequence[Recording]) -> Sequence[Recording]:
    """Return the recordings without the selections in which most of the electrodes that ever worked were off."""
    working = {
        (number, selection.number): int((2 * changing.sum(axis=0) > len(changing)).sum())
        for number, recording in enumerate(recordings)
        for selection in recording.selections()
        if selection.has_target and len(changing := _is_changing(recording, selection))
    }
    kept = []
    for number, recording in enumerate(recordings):
        own = {selection: count for (whose, selection), count in working.items() if whose == number}
        most = max(own.values(), default=0) or max(working.values(), default=0)
        off = {selection for selection, count in own.items() if 2 * count < most}
        if off:
            log.warning("The cap was off in %d selections of %s. They are left out.", len(off), recording.name)
        if not off or len(off) < len(own):
            kept.append(replace(recording, flashes=tuple(f for f in recording.flashes if f.selection not in off)))
    return kept


def rank_channels(arrays: Mapping[str, Floats]) -> tuple[list[int], int]:
    """Return a default scorer's channels, best first, and how few of them lose almost nothing.

    It drops, again and again, the channel whose loss costs the least separation. So a channel that shows no response
    stays if it serves to cancel the others' noise.
    """
    whitening, count = Whitening(arrays["lags"]), len(arrays["response"])
    response = _clear_part(arrays["response"], float(arrays["targets"]), whitening)
    kept: list[int] = list(range(count))
    order: list[int] = []
    shares = [1.0]
    if count > _EXACT_CHANNELS:
        spatial = arrays["lags"][0] + _THINNING_RIDGE * np.trace(arrays["lags"][0]) / count * np.eye(count)
        columns = response @ whitening.along
        order, shares = _eliminate(spatial, columns, 1, count - _EXACT_CHANNELS)
        kept = [row for row in kept if row not in order]
    covariance = block_toeplitz(background_of(arrays, kept))
    covariance += (_RIDGE * np.trace(covariance) / len(covariance) + 1e-9) * np.eye(len(covariance))
    last, last_shares = _eliminate(covariance, response[kept].reshape(-1, 1), response.shape[1], len(kept))
    order += [kept[k] for k in last]
    shares += [shares[-1] * share for share in last_shares[1:]]
    return order[::-1], max(1, count + 1 - sum(share >= _ALMOST_ALL for share in shares))


def _clear_part(response: Floats, targets: float, whitening: Whitening) -> Floats:
    """Remove the components that an average of noise could have, as they make every channel seem to add something."""
    left, sizes, right = np.linalg.svd(whitening.apply(response), full_matrices=False)
    clear = sizes >= min(sizes[0], sum(length**0.5 for length in response.shape) / targets**0.5)
    return whitening.undo((left * sizes * clear) @ right)


def _eliminate(covariance: Floats, response: Floats, width: int, drops: int) -> tuple[list[int], list[float]]:
    """Return the channels, each `width` rows, in the order dropped, and the share of separation after 0, 1, … drops."""
    precision = np.linalg.inv(covariance)
    blocks = {k: slice(k * width, (k + 1) * width) for k in range(len(covariance) // width)}
    order, fishers = [], [float((response * (precision @ response)).sum()) + 1e-12]
    for _ in range(drops):
        weights = precision @ response
        cost, cheapest = min(
            (float((weights[rows] * np.linalg.solve(precision[rows, rows], weights[rows])).sum()), k)
            for k, rows in blocks.items()
        )
        rows = blocks.pop(cheapest)
        precision -= precision[:, rows] @ np.linalg.solve(precision[rows, rows], precision[rows])
        order.append(cheapest)
        fishers.append(max(fishers[-1] - cost, 0.0))
    return order, [(fisher / fishers[0]) ** 0.5 for fisher in fishers]
