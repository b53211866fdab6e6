"""Does one round of a calibration's training. The daemon runs it as a program, so that its memory is given back."""

import os
import pickle
import sys
from dataclasses import replace

from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model, ModelQuality
from p300d.decoding.scoring.discriminant import KIND, narrowed
from p300d.decoding.signal.epochs import find_channels
from p300d.engine.effects import Train
from p300d.engine.events import Trained
from p300d.errors import InputError
from p300d.recording.types import Recording
from p300d.training.assess import study
from p300d.training.fit import evaluate, train
from p300d.training.response import Earlier

_LATENESSES_S = (0.0, 0.04, 0.08)  # in use it would find the delay of a drowsy response within a choice or two
_STILL_FITS = 0.85  # of the separation that today's flashes alone give


def carry_out(job: Train) -> Trained:
    try:
        if job.only_assess:
            return Trained(job.number, None, assessment=study([job.recording], job.presentation).assessment)
        model = train([job.recording], presentation=job.presentation)
        if Earlier.of(job.rival, model.channels, model.front_end):
            pooled = train([job.recording], earlier=job.rival, presentation=job.presentation)
            model = pooled if pooled.scale.separation >= _STILL_FITS * model.scale.separation else model
    except InputError as error:
        return Trained(job.number, None, problem=str(error))
    rival = job.rival if model.scale.separation else None  # comparing is slow, and pointless without a response
    return Trained(job.number, model, _today(rival, job.recording) if rival else None)


def _today(rival: Model, recording: Recording) -> ModelQuality | None:
    """Measure the model in use on the electrodes that work now. Return None if it cannot choose with those at all."""
    found = find_channels(rival.channels, recording.channels)
    lacking = [name for name, column in zip(rival.channels, found, strict=True) if column is None]
    try:
        if lacking and rival.personal and rival.scorer.kind == KIND:
            if not Decoder(rival, rival.channels, recording.rate_hz).exclude(lacking):
                return None
            rival = narrowed(rival, [row for row, column in enumerate(found) if column is not None])
        return max((evaluate(rival, _later(recording, late_s)) for late_s in _LATENESSES_S), key=lambda each: each.auc)
    except InputError:
        return None


def _later(recording: Recording, late_s: float) -> Recording:
    return replace(recording, flashes=tuple(replace(each, onset_s=each.onset_s + late_s) for each in recording.flashes))


if __name__ == "__main__":
    os.nice(10)  # the flashes go on meanwhile
    pickle.dump(carry_out(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)  # only ever our own parent's pipes
