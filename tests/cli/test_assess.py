"""`assess`, and the other commands' honesty about a response that is not there. Real EEG."""

import json
from dataclasses import replace

import numpy as np
import pytest

from p300d.decoding.model_file import load_model
from p300d.recording.reader import read_recording
from p300d.training.assess import study
from p300d.training.fit import train
from tests.support.cli import p300d, refuses, succeeds


def runs(data, pattern):
    return sorted(data.glob(f"{pattern}*.vhdr"))


def test_every_person_of_panel7_is_usable(data):
    people = {path.name.split("_")[0] for path in runs(data, "panel7/")}
    found = [json.loads(succeeds("assess", *runs(data, f"panel7/{person}"), "--json")) for person in people]
    assert [(each["verdict"], each["auc"] > 0.9, each["p"] < 0.001) for each in found] == [("usable", True, True)] * 4


@pytest.mark.parametrize("person", ["sub-01", "sub-02"])
def test_the_locked_in_patients_are_not_called_usable(data, person):
    assert not succeeds("assess", *runs(data, f"tactile/{person}")).startswith("usable")


def with_made_up_targets(recording, seed):
    """In selections of 42 flashes."""
    rng, items = np.random.default_rng(seed), recording.selections()[0].candidates
    targets = rng.choice(items, len(recording.flashes)).tolist()
    flashes = [replace(flash, selection=k // 42, target=targets[k // 42]) for k, flash in enumerate(recording.flashes)]
    return replace(recording, flashes=tuple(flashes))


def test_made_up_targets_are_never_usable_and_their_p_values_are_even(data):
    made_up = [with_made_up_targets(read_recording(path), k) for k, path in enumerate(runs(data, "idle/"))]
    found = [study([recording]).assessment for recording in made_up]
    assert "usable" not in {each.verdict for each in found}
    assert 0.25 < np.mean([each.p for each in found]) < 0.75


def test_a_model_without_a_response_is_named_as_such_everywhere(data, tmp_path):
    nothing, good, path = runs(data, "tactile/sub-01"), runs(data, "panel7/")[0], tmp_path / "user.model"
    succeeds("train", good, "--out", path)
    before = path.read_bytes()
    assert "holds a better model" in refuses("train", *nothing, "--out", path)
    assert path.read_bytes() == before
    said = succeeds("train", nothing[0], "--out", path, "--force")
    assert "s a command" not in said and not load_model(path).scale.separation
    assert "guesses" in p300d("decode", nothing[1], "--model", path, "--repetitions", 1).stderr
    table = succeeds("compare", *nothing, "--methods", "default", "--channels", "all")
    assert "Guessing gets 50% right" in table and table.splitlines()[1].endswith("chance")


@pytest.mark.parametrize("worn_share", [0.0, 0.3])
def test_a_recording_that_ran_on_after_the_cap_came_off_blocks_nothing(data, worn_share):
    first, second = (read_recording(path) for path in runs(data, "panel7/")[:2])
    samples_uv = second.samples_uv.copy()
    samples_uv[round(worn_share * len(samples_uv)) :] = 187500.0
    model = train([first, replace(second, samples_uv=samples_uv)])
    assert model.channels == first.channels and model.quality.auc > 0.9


def test_it_wants_recordings_or_a_config():
    assert "either recordings" in refuses("assess")
