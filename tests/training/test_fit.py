"""Training, on simulated EEG."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import p300d
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model import NEVER_S
from p300d.decoding.model_file import load_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END
from p300d.decoding.signal.stream import EpochStream
from p300d.errors import InputError
from p300d.recording.types import IDLE
from p300d.training.examples import cut_epochs
from p300d.training.fit import evaluate, train
from p300d.training.starter import first_sittings, fit_person, pool
from tests.support.recordings import CHANNELS, ITEMS, blind, calibration, changed, personal_model, simulate

LATER = simulate(ITEMS * 2, seed=2)


def test_training_sees_the_epochs_that_the_decoder_sees():
    stream = EpochStream(DEFAULT_FRONT_END, 250, range(6))
    stream.push(LATER.samples_uv, True, 0)
    live = [stream.cut(flash.onset_s).epoch for flash in LATER.flashes[:300]]
    np.testing.assert_allclose(cut_epochs(LATER, DEFAULT_FRONT_END, CHANNELS)[0][:300], live, atol=1e-8)


def test_the_held_out_quality_foretells_later_use():
    quality, results = personal_model().quality, list(decode_recording(LATER, personal_model(), COMMAND))
    models = [personal_model(), *(train([simulate(ITEMS + ITEMS[:2], seed=seed)]) for seed in (11, 12, 13))]
    assert np.mean([abs(model.quality.auc - evaluate(model, LATER).auc) for model in models]) < 0.02
    foretold_s = quality.seconds_per_command * len(ITEMS) / 7  # it is for a menu of seven
    assert foretold_s == pytest.approx(np.mean([result.seconds for result in results]), rel=0.35)


def test_three_selections_are_enough_and_two_are_not():
    assert evaluate(train([simulate(ITEMS[:3])]), LATER).auc > 0.85
    with pytest.raises(InputError, match=r"at least 3 selections .* there are 2"):
        train([simulate([*ITEMS[:2], IDLE])])


@pytest.mark.parametrize("channels", [None, 2])
@pytest.mark.parametrize("seed", range(3))
def test_a_model_of_noise_says_so_and_chooses_nothing(seed, channels):
    model = train([simulate(ITEMS[:4], seed=seed, gain=0)], channels=channels)
    assert model.quality.auc < 0.65
    assert model.quality.seconds_per_command == NEVER_S
    assert next(decode_recording(LATER, model, COMMAND)).item is None


def test_it_picks_the_channels_that_carry_the_response():
    only_oz = (np.array([0, 0, 0, 0, 0, -9.0]), np.array([0, 0, 0, 0, 0, 7.0]))
    recording = simulate(ITEMS, response_uv=only_oz)
    assert train([recording]).quality.channel_ranking[0] == "Oz"
    assert train([recording], channels=1).channels == ("Oz",)
    automatic = train([recording], channels="auto")
    assert automatic.channels[0] == "Oz"
    assert 2 <= len(automatic.channels) < 6, "it needs others to cancel the noise they share, but not all"


def test_named_channels_are_taken_in_any_case():
    assert train([calibration()], channels=["pz", "PO7", "Pz"]).channels == ("Pz", "PO7")


@pytest.mark.parametrize("value", [np.nan, 187_500])
def test_a_dead_channel_is_left_out_unless_named(value, caplog):
    recording = changed(calibration(), (slice(None), 1), value)
    assert train([recording]).channels == ("Fz", "Pz", "PO7", "PO8", "Oz")
    assert "Channel Cz" in caplog.text
    with pytest.raises(InputError, match=r"Channel Cz .* flat, railed or missing"):
        train([recording], channels=["Cz", "Pz"])


def test_recordings_may_differ_in_rate_and_channel_order():
    other = simulate(ITEMS[:2], seed=5, rate_hz=125)
    other = replace(other, channels=CHANNELS[::-1], samples_uv=other.samples_uv[:, ::-1])
    assert evaluate(train([simulate(ITEMS[:2], seed=6), other]), LATER).auc > 0.88


def test_a_mislabelled_selection_and_a_huge_artefact_cost_little():
    flashes = tuple(replace(f, target="door") if f.selection == 0 else f for f in calibration().flashes)
    swing_uv = np.random.default_rng(0).normal(0, 3000, (500, 6))
    model = train([changed(replace(calibration(), flashes=flashes), slice(5000, 5500), swing_uv)])
    assert model.scorer.arrays["targets"] < 70, "the ten flashes of the wrong item are left out"
    assert evaluate(model, LATER).auc > evaluate(personal_model(), LATER).auc - 0.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": 7}, "Ask for 1 to 6"),
        ({"channels": 0}, "Ask for 1 to 6"),
        ({"channels": ["Pzz"]}, 'Did you mean "Pz"'),
        ({"channels": []}, "no channel with a signal"),
        ({"method": "bldaa"}, 'Did you mean "blda"'),
        ({"select_by": "luck"}, "Choose from: bfs"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        p300d.train([calibration()], **options)


def test_a_recording_without_targets_is_explained():
    with pytest.raises(InputError, match="no targets"):
        train([blind(calibration())])


def test_memory_grows_no_faster_than_the_recording():
    peaks = []
    for times in (1, 10):
        recording = simulate(ITEMS * times, rate_hz=125)
        tracemalloc.start()
        train([recording], prior=None)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] <= 10 * peaks[0]


def test_the_starter_in_the_package_is_what_its_script_makes(data):
    recordings, shipped = first_sittings(data / "akimpech"), load_model("starter")
    made = pool([fit_person(recording) for recording in recordings], recordings[0].channels)
    assert (made.scale, made.front_end, made.channels) == (shipped.scale, shipped.front_end, shipped.channels)
    for name, array in made.scorer.arrays.items():
        np.testing.assert_allclose(shipped.scorer.arrays[name], array, rtol=1e-4, atol=1e-4)
