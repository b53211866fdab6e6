"""Makes the starter model from `akimpech`:  python -m p300d.training.starter FOLDER p300d/decoding/starter.model"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from p300d.decoding.discriminant import KIND
from p300d.decoding.model import Model, ModelQuality, Scorer, ScoreScale
from p300d.decoding.model_file import save_model
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.training.channels import rank_channels
from p300d.training.examples import gather_examples
from p300d.training.fit import evaluate
from p300d.training.response import FRONT_END, fit_response

CREDIT = (
    'Averages over the "P300-Speller Public-Domain Database" of Yáñez-Suárez, Bougrain, Saavedra, Bojorges and '
    "Gentiletti (2011), as preprocessed by Vo et al., IEEE TNSRE 26(4), 2018"
)

# Scores are in standard deviations of the person's own background. This scale expects a weaker response than most
# people have, and sets the point of no evidence further out than halfway: slow, but not wrong.
_CAUTIOUS = ScoreScale(centre=0.72, spread=0.85, separation=1.5, degrees=12.0)


def fit_person(recording: Recording) -> Scorer:
    examples = gather_examples([recording], FRONT_END, recording.channels)
    return fit_response(examples.epochs, examples.is_target, examples.selection_ids, plain=True)


def pool(people: Sequence[Scorer], channels: tuple[str, ...]) -> Model:
    """Each person counts the same, however large their EEG. Its quality is not yet measured."""
    powers = np.array([np.trace(person.arrays["lags"][0]) for person in people])
    gains = powers.mean() / powers
    lags = np.mean([gain * person.arrays["lags"] for gain, person in zip(gains, people, strict=True)], axis=0)
    response = np.mean([gain**0.5 * p.arrays["response"] for gain, p in zip(gains, people, strict=True)], axis=0)
    nothing = np.zeros_like(response)  # the baseline follows the panel's rhythm, so theirs is of no use
    arrays = {
        "lags": lags,
        "baseline": nothing,
        "response": response,
        "targets": np.array(sum(person.arrays["targets"] for person in people)),
    }
    arrays |= {"learnt": nothing, "learnt_targets": np.array(0.0)}
    quality = ModelQuality(0.5, 0.0, tuple(channels[row] for row in rank_channels(arrays)[0]))
    made = {"from": f"{len(people)} people", "credit": CREDIT}
    return Model(channels, FRONT_END, Scorer(KIND, arrays), _CAUTIOUS, quality, personal=False, made=made)


def make_starter(recordings: Sequence[Recording]) -> Model:
    """From one recording a person. Its quality is measured on each of them, with that person left out."""
    people, channels = [fit_person(recording) for recording in recordings], recordings[0].channels
    left_out = [evaluate(pool(people[:k] + people[k + 1 :], channels), each) for k, each in enumerate(recordings)]
    model = pool(people, channels)
    auc = round(float(np.mean([quality.auc for quality in left_out])), 4)
    seconds = float(np.median([quality.seconds_per_command for quality in left_out]))
    return replace(model, quality=replace(model.quality, auc=auc, seconds_per_command=seconds))


def first_sittings(folder: Path) -> list[Recording]:
    """The second sittings are kept for testing."""
    return [read_recording(path) for path in sorted(folder.glob("*_ses-1_*.vhdr"))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("model", type=Path)
    arguments = parser.parse_args()
    starter = make_starter(first_sittings(arguments.folder))
    save_model(starter, arguments.model)
    print(f"AUC {starter.quality.auc:.3f} with each person left out")
