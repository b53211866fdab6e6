"""Holds the figures of docs/performance.md on real EEG. benchmarks/decoders.py prints them all."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.datasets import Tally, pairs, reshuffled_idle, shifted, tally, without_best_electrode
from p300d.decoding.decision.policies import COMMAND, LETTER
from p300d.decoding.model_file import load_model, model_bytes
from p300d.decoding.offline import decode_recording
from p300d.training.fit import train
from tests.support.artefacts import blinks, clenches, idle_with_artefacts

pytestmark = pytest.mark.timeout(900)


@cache
def trained(data, name, channels=None):
    return [(train(calibration, channels=channels), tests) for calibration, tests in pairs(data, name)]


def measure(models, policy=COMMAND, change=lambda recording: recording) -> Tally:
    return tally([(model, [change(test) for test in tests]) for model, tests in models], policy)


def test_panel7(data):
    found = measure(trained(data, "panel7"))
    assert (found.selections, found.wrong, found.idle_blocks, found.idle_false) == (98, 0, 98, 0)
    assert found.auc >= 0.973
    assert found.right >= 96
    assert found.seconds <= 6.0
    assert len(model_bytes(trained(data, "panel7")[0][0])) <= 32 * 1024


@pytest.mark.parametrize("delay_s", [0.04, -0.04])
def test_panel7_with_a_constant_delay(data, delay_s):
    found = measure(trained(data, "panel7"), change=lambda recording: shifted(recording, delay_s))
    assert found.right >= 93
    assert found.wrong == found.idle_false == 0


def test_idle_eeg_under_other_orders_of_flashes(data):
    rng = np.random.default_rng(0)
    found = measure(trained(data, "panel7"), change=lambda recording: reshuffled_idle(recording, 1, rng))
    assert (found.idle_blocks, found.idle_false) == (98, 0)


def test_panel7_on_four_channels(data):
    found = measure(trained(data, "panel7", 4))
    assert found.auc >= 0.965
    assert found.wrong == found.idle_false == 0


def test_panel7_with_the_starter(data):
    """The shipped starter has seen these people, so it does better than the manual's, which is made without them."""
    found = measure([(load_model("starter"), tests) for _, tests in pairs(data, "panel7")])
    assert found.auc >= 0.9
    assert found.right >= 70
    assert found.seconds <= 11.5
    assert found.wrong == found.idle_false == 0


def test_panel7_with_the_best_electrode_off(data):
    models = trained(data, "panel7")[::2]
    found = measure([(model, [without_best_electrode(model, test)]) for model, (test,) in models])
    assert found.auc >= 0.92
    assert found.right >= 30  # of 49
    assert found.wrong == found.idle_false == 0


def test_akimpech(data):
    found = measure(trained(data, "akimpech"), LETTER)
    assert found.auc >= 0.925
    assert found.right >= 117
    assert found.wrong == 0
    assert found.seconds <= 11


def test_the_competition_on_eight_of_its_channels(data):
    found = measure(trained(data, "bci2-iib", 8), LETTER)
    assert found.auc >= 0.92
    assert (found.right, found.wrong) == (6, 0)


@pytest.mark.parametrize(("kind", "size_uv"), [(blinks, 60), (blinks, 150), (clenches, 30)])
def test_an_artefact_after_every_flash_of_one_item_does_not_choose_it(data, kind, size_uv):
    rng = np.random.default_rng(1)
    found = measure(trained(data, "panel7"), change=lambda test: idle_with_artefacts(test, kind, size_uv, rng))
    assert (found.idle_blocks, found.idle_false) == (98, 0)


def test_someone_who_blinks_at_random_can_still_choose(data):
    rng, right = np.random.default_rng(2), 0
    for model, (test,) in trained(data, "panel7")[::2]:
        samples_uv, blink = test.samples_uv.copy(), blinks(test.channels, test.rate_hz, 100, rng)
        for start in rng.integers(0, len(samples_uv) - 256, len(samples_uv) // (3 * 256)):  # twenty a minute
            artefact = blink()
            samples_uv[start : start + len(artefact)] += artefact
        results = decode_recording(replace(test, samples_uv=samples_uv), model, COMMAND)
        for selection, result in zip(test.selections(), results, strict=True):
            assert result.item in (None, selection.target)
            right += result.item is not None
    assert right >= 45  # of 49
