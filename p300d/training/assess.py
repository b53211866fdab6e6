"""Tests a person's recordings against chance, by a permutation test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.assessment import Assessment
from p300d.decoding.forecast import seconds_in_use
from p300d.decoding.model import Model
from p300d.decoding.paradigms import GRID
from p300d.decoding.scoring.background import Whitening
from p300d.recording.types import Recording
from p300d.training.channels import while_worn
from p300d.training.examples import cut_epochs
from p300d.training.fit import train
from p300d.training.response import first_background

_DRAWS = 9999


class Study(NamedTuple):
    assessment: Assessment
    model: Model


def study(recordings: Sequence[Recording], presentation: str = GRID) -> Study:
    model = train(recordings, presentation=presentation)
    contrasts = _contrasts(while_worn(recordings), model)
    counting_s = seconds_in_use(model, "count") if model.scale.separation else None
    with_go_s = seconds_in_use(model, "go") if counting_s and presentation == GRID else None
    return Study(Assessment(model.quality.auc, _chance_of(contrasts), counting_s, len(contrasts), with_go_s), model)


def _contrasts(recordings: Sequence[Recording], model: Model) -> list[Floats]:
    """Return, for each selection, how each item's epochs differ from the rest's: (peers, features), the target first.

    Nothing here depends on which item the target was. Only the model's channels and front end are used.
    """
    selections = []
    for recording in recordings:
        epochs, whole = cut_epochs(recording, model.front_end, model.channels)
        numbers = np.array([flash.selection for flash in recording.flashes])
        for selection in recording.selections():
            rows = np.flatnonzero((numbers == selection.number) & whole)
            peers = sorted(selection.peers, key=lambda item: item != selection.target)
            lit = np.array([[item in recording.flashes[row].items for row in rows] for item in peers])
            if selection.target in peers and lit[0].any() and not lit[0].all():
                selections.append((epochs[rows], lit))
    everything = np.concatenate([epochs for epochs, _ in selections])
    whitening = Whitening(first_background(everything))
    usual_power = float(np.median((whitening.apply(everything) ** 2).mean(axis=(1, 2)))) + 1e-12
    contrasts = []
    for epochs, lit in selections:
        white, calm = whitening.tame(whitening.apply(epochs), usual_power)
        flat = (white * model.front_end.after_onset).reshape(len(white), -1)
        contrasts.append((lit * calm) @ (flat - np.average(flat, 0, calm)))
    return contrasts


def _chance_of(contrasts: Sequence[Floats]) -> float:
    """Return how often the selections agree on a response as well when each is given a target drawn from its peers.

    A selection is relabelled whole, as its flashes overlap and are not independent. It is matched only with the others.
    """
    sizes = np.array([len(each) for each in contrasts])
    flat, owners = np.concatenate(contrasts), np.repeat(np.arange(len(sizes)), sizes)
    likeness = flat @ flat.T * (owners[:, None] != owners)
    targets = np.cumsum(sizes) - sizes
    draws = targets + np.random.default_rng(0).integers(sizes, size=(_DRAWS, len(sizes)))
    observed, *drawn = (likeness[np.ix_(rows, rows)].sum() for rows in (targets, *draws))
    return (1 + int((np.array(drawn) >= observed).sum())) / (1 + _DRAWS)
