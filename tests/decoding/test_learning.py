from dataclasses import replace

import numpy as np

from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Scorer
from p300d.decoding.model_file import load_model, model_bytes, parse_model
from p300d.decoding.scoring.discriminant import NO_DELAY
from p300d.decoding.scoring.responses import current_response
from p300d.decoding.selection import PseudoLabelled
from p300d.recording.types import IDLE
from p300d.training.examples import gather_examples
from p300d.training.fit import evaluate
from tests.support.recordings import CHANNELS, ITEMS, personal_model, simulate

# The cap sits differently: the P300 has moved forward, and the N200 to one side.
MOVED_UV = (np.array([0, 0, -1, -11, -2, -2.0]), np.array([7, 9, 5, 1, 1, 0.0]))


def use(model, recording):
    """The model afterwards, and how many selections it learnt from."""
    decoder, taken = Decoder(model, CHANNELS, 250), 0
    decoder.push(recording.samples_uv)
    for selection in recording.selections():
        decoder.begin(ITEMS, COMMAND)
        for flash in selection.flashes:
            decoder.flash(flash.onset_s, flash.items)
        decoder.advance()
        taken += decoder.learn(decoder.pseudo_label())
    return decoder.model, taken


def labelled_from(recording):
    examples = gather_examples([recording], personal_model().front_end, CHANNELS)
    epochs = examples.epochs[examples.is_target]
    return PseudoLabelled(epochs, NO_DELAY, 0.9999, np.ones(len(epochs)))


def test_it_follows_a_response_that_has_changed_and_keeps_that_in_its_file():
    learnt, taken = use(personal_model(), simulate(ITEMS * 4, seed=2, response_uv=MOVED_UV))
    later = simulate(ITEMS * 2, seed=3, response_uv=MOVED_UV)
    assert taken >= 15
    assert (
        evaluate(parse_model(model_bytes(learnt), "learnt"), later).auc > evaluate(personal_model(), later).auc + 0.005
    )


def test_idle_time_teaches_nothing():
    assert use(personal_model(), simulate([IDLE] * 10, seed=4)) == (personal_model(), 0)


def test_the_starter_becomes_a_personal_model_only_after_several_choices_and_keeps_that_in_its_file():
    young, taken = use(load_model("starter"), simulate(ITEMS[:2], seed=4, gain=2))
    assert taken == 2 and not young.personal
    grown, _ = use(parse_model(model_bytes(young), "learnt"), simulate(ITEMS * 3, seed=5, gain=1.5))
    later = simulate(ITEMS, seed=6)
    assert grown.personal and evaluate(grown, later).auc > evaluate(load_model("starter"), later).auc + 0.05


def test_idle_time_teaches_the_starter_nothing():
    starter = load_model("starter")
    assert use(starter, simulate([IDLE] * 30, seed=4)) == (starter, 0)


def test_a_doubtful_weak_or_loud_selection_is_refused():
    decoder, good = Decoder(personal_model(), CHANNELS, 250), labelled_from(simulate(["tv"], seed=5))
    assert not decoder.learn(replace(good, confidence=0.9))
    assert not decoder.learn(labelled_from(simulate(["tv"], seed=5, gain=0)))
    assert not decoder.learn(replace(good, epochs=good.epochs * 3))
    assert decoder.model is personal_model()
    assert decoder.learn(good)


def test_no_run_of_pseudo_labels_outweighs_the_calibration():
    decoder = Decoder(personal_model(), CHANNELS, 250)
    labelled = [labelled_from(simulate(["tv"], seed=seed, response_uv=MOVED_UV)) for seed in range(10, 35)]
    assert sum(map(decoder.learn, labelled)) >= 20
    arrays = decoder.model.scorer.arrays
    np.testing.assert_allclose(
        current_response(arrays), (personal_model().scorer.arrays["response"] + arrays["learnt"]) / 2
    )
    unguarded = replace(decoder.model, scorer=Scorer("discriminant", {**arrays, "response": arrays["learnt"]}))
    as_calibrated = simulate(ITEMS, seed=7)
    assert evaluate(decoder.model, as_calibrated).auc > evaluate(unguarded, as_calibrated).auc + 0.02
