"""One round of a calibration's training. The daemon runs it as a program, so that its memory is given back."""

import os
import pickle
import sys

from p300d.engine.effects import Train
from p300d.engine.events import Trained
from p300d.errors import InputError
from p300d.training.fit import evaluate, train


def carry_out(job: Train) -> Trained:
    try:
        model = train([job.recording])
    except InputError as error:
        return Trained(job.number, None, problem=str(error))
    try:
        return Trained(job.number, model, evaluate(job.rival, job.recording) if job.rival else None)
    except InputError:  # the model in use needs an electrode that is off now, so it is no rival
        return Trained(job.number, model)


if __name__ == "__main__":
    os.nice(10)  # the flashes go on meanwhile
    pickle.dump(carry_out(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)  # only ever our own parent's pipes
