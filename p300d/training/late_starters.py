"""Makes the RSVP (centre) and auditory (spoken) starters:  python -m p300d.training.late_starters DATA p300d/decoding

Each looks for two responses: that of children to digits shown in one place, and the late part of adults' to a grid.
No recording of spoken words was at hand, so the spoken starter is the same, a little later.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from p300d.decoding.model import Model, Scorer, ScoreScale
from p300d.decoding.model_file import save_model
from p300d.decoding.paradigms import TIMINGS, at_soa
from p300d.decoding.scoring.discriminant import KIND, delaying_matrices
from p300d.decoding.scoring.scales import foretold
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.training.starter import first_sittings, fit_person, kind_of, pool, with_kinds

_LATER_S = {"centre": 0.0, "spoken": 0.06}  # a word takes a while to be told from the others
_EYES_PART_S = (0.22, 0.3)  # over which it is faded out
_WEAK = ScoreScale(centre=0.8, spread=1.0, separation=1.4, degrees=12.0)  # in deviations of the person's background


def adults_of(data: Path, presentation: str) -> Model:
    """Return a model with the adults' background, and the late part of their response."""
    front_end, recordings = TIMINGS[presentation].front_end, first_sittings(data / "akimpech")
    model = pool([fit_person(recording, front_end) for recording in recordings], recordings[0].channels)
    late = model.scorer.arrays["response"] * np.interp(front_end.edges_s[1:], _EYES_PART_S, (0, 1))
    return replace(model, front_end=front_end, scorer=Scorer(KIND, {**model.scorer.arrays, "response": late}))


def make_late_starter(adults: Model, children: Sequence[Recording], presentation: str) -> Model:
    front_end, arrays = adults.front_end, adults.scorer.arrays
    digits = kind_of([[fit_person(child, front_end)] for child in children], children[0].channels, adults)
    later = delaying_matrices(np.array([_LATER_S[presentation]]), front_end.bin_hz, front_end.bins)[0]
    model = replace(
        adults,
        scorer=Scorer(KIND, {**arrays, "response": arrays["response"] @ later}),
        scale=_WEAK,
        quality=at_soa(foretold(_WEAK, adults.quality.channel_ranking), presentation),
        made={**adults.made, "presentation": presentation},
    )
    return with_kinds(model, {"numbers": digits @ later})


def children_of(data: Path) -> list[Recording]:
    return [read_recording(path) for path in sorted((data / "numbers").glob("*.vhdr"))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    for name in _LATER_S:
        starter = make_late_starter(adults_of(arguments.data, name), children_of(arguments.data), name)
        save_model(starter, arguments.folder / f"{TIMINGS[name].starter}.model")
