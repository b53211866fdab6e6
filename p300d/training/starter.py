"""Makes the starters, which are generic models:  python -m p300d.training.starter DATA p300d/decoding

The RSVP (centre) and auditory (spoken) ones look for two responses: that of children to digits shown in one place, and
the late part of adults' to a grid. No recording of spoken words was at hand, so that one is the same, a little later.

The grid's starter looks for four shapes of response at once. Calibration uses a starter too: a person's own average
response is noisy, so the default method pulls that towards the starter's.
"""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.model import Model, ModelQuality, Scorer, ScoreScale
from p300d.decoding.model_file import save_model
from p300d.decoding.paradigms import TIMINGS, at_soa
from p300d.decoding.scoring.background import Whitening
from p300d.decoding.scoring.discriminant import KIND, delaying_matrices
from p300d.decoding.scoring.responses import completion
from p300d.decoding.scoring.scales import foretold
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, FrontEnd
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.training.channels import rank_channels
from p300d.training.examples import gather_examples
from p300d.training.fit import evaluate
from p300d.training.response import fit_response

CREDIT = (
    'Averages over the "P300-Speller Public-Domain Database" of Yáñez-Suárez, Bougrain, Saavedra, Bojorges and '
    "Gentiletti (2011), as preprocessed by Vo et al., IEEE TNSRE 26(4), 2018"
)
# The shape of a response depends on the stimulus. Each of these sets shows another kind.
KIND_CREDITS = {
    "panel7": 'Shaabani, "Real-time P300 BCI"',
    "unicorn": "g.tec's Unicorn speller",
    "numbers": 'Mouček et al., "Guess the number" (2017)',
}
_SOURCES = 3  # kept of each kind: the rest of an average over a few people is their own

# Scores are in standard deviations of the person's own background. This scale suits someone whom one of the kinds fits
# well; the decoder's weaker size serves the rest.
_CAUTIOUS = ScoreScale(centre=1.1, spread=0.85, separation=2.1, degrees=12.0)

_LATER_S = {"centre": 0.0, "spoken": 0.06}  # a word takes a while to be told from the others
_EYES_PART_S = (0.22, 0.3)  # over which it is faded out
_WEAK = ScoreScale(centre=0.8, spread=1.0, separation=1.4, degrees=12.0)  # in deviations of the person's background


def fit_person(recording: Recording, front_end: FrontEnd = DEFAULT_FRONT_END) -> Scorer:
    examples = gather_examples([recording], front_end, recording.channels)
    return fit_response(examples.epochs, examples.is_target, examples.selection_ids, plain=True)


def pool(people: Sequence[Scorer], channels: tuple[str, ...]) -> Model:
    """Average people into a model whose quality is not yet measured. Each counts the same, however large their EEG."""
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
    return Model(channels, DEFAULT_FRONT_END, Scorer(KIND, arrays), _CAUTIOUS, quality, personal=False, made=made)


def people_of(folder: Path) -> dict[str, list[Scorer]]:
    """Fit each recording in a set, on the set's channels, and group them by person: the first word of the name."""
    people: dict[str, list[Scorer]] = {}
    for path in sorted(folder.glob("*.vhdr")):
        people.setdefault(path.name.split("_")[0], []).append(fit_person(read_recording(path)))
    return people


def kind_of(people: Sequence[Sequence[Scorer]], channels: Sequence[str], starter: Model) -> Floats:
    """Return these people's mean response, (channels, bins), on the starter's channels and at its background's size."""
    rows, lags = [starter.channels.index(name) for name in channels], starter.scorer.arrays["lags"]
    means = [
        np.mean([each.arrays["response"] / np.trace(each.arrays["lags"][0]) ** 0.5 for each in person], axis=0)
        for person in people
    ]
    response: Floats = completion(lags, rows) @ np.mean(means, axis=0) * np.diag(lags[0])[rows].sum() ** 0.5
    return response


def with_kinds(starter: Model, kinds: Mapping[str, Floats]) -> Model:
    """Add further responses to a starter. `kinds` come from `kind_of`, and go by their set's name."""
    whitening = Whitening(starter.scorer.arrays["lags"])
    left, sizes, right = np.linalg.svd(whitening.apply(np.array(list(kinds.values()))), full_matrices=False)
    arrays = {
        "kind_patterns": np.linalg.inv(whitening.across) @ (left * sizes[:, None])[..., :_SOURCES],
        "kind_courses": right[:, :_SOURCES] @ np.linalg.inv(whitening.along),
    }
    made = {**starter.made, "kinds": "; ".join(KIND_CREDITS[name] for name in kinds)}
    return replace(starter, scorer=Scorer(KIND, {**starter.scorer.arrays, **arrays}), made=made)


def channels_of(folder: Path) -> tuple[str, ...]:
    return read_recording(min(folder.glob("*.vhdr"))).channels


def make_starter(recordings: Sequence[Recording]) -> Model:
    """Pool one recording of each person. The quality is measured on each of them, with that person left out."""
    people, channels = [fit_person(recording) for recording in recordings], recordings[0].channels
    left_out = [evaluate(pool(people[:k] + people[k + 1 :], channels), each) for k, each in enumerate(recordings)]
    model = pool(people, channels)
    auc = round(float(np.mean([quality.auc for quality in left_out])), 4)
    seconds = float(np.median([quality.seconds_per_command for quality in left_out]))
    return replace(model, quality=replace(model.quality, auc=auc, seconds_per_command=seconds))


def first_sittings(folder: Path) -> list[Recording]:
    """Read each person's first sitting. The second sittings are kept for testing."""
    return [read_recording(path) for path in sorted(folder.glob("*_ses-1_*.vhdr"))]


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
    data, folder = vars(parser.parse_args()).values()
    starter = make_starter(first_sittings(data / "akimpech"))
    sets = {name: data / name for name in KIND_CREDITS}
    kinds = {name: kind_of([*people_of(path).values()], channels_of(path), starter) for name, path in sets.items()}
    save_model(with_kinds(starter, kinds), folder / "starter.model")
    print(f"AUC {starter.quality.auc:.3f} on akimpech, with each person left out")
    for name in _LATER_S:
        late = make_late_starter(adults_of(data, name), children_of(data), name)
        save_model(late, folder / f"{TIMINGS[name].starter}.model")
