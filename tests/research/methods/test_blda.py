import numpy as np
import pytest
from sklearn.linear_model import BayesianRidge

from p300d.decoding.scoring.published import prepare
from p300d.research.methods.blda import fit_blda, regression_targets
from p300d.research.methods.validation import held_out_parts
from p300d.research.methods.winsorised import winsorise


@pytest.mark.parametrize("width", [20, 400])
def test_the_evidence_chooses_as_in_scikit_learn(width):
    rng = np.random.default_rng(0)
    is_target = np.arange(300) % 6 == 0
    features = rng.normal(size=(300, width)) * 0.97 ** np.arange(width) + 3
    features[is_target, :5] += 1
    weights, bias, ridge = fit_blda(features, is_target)
    theirs = BayesianRidge(tol=1e-8).fit(features, regression_targets(is_target))
    assert ridge == pytest.approx(theirs.lambda_ / theirs.alpha_, rel=0.02)
    np.testing.assert_allclose(weights, theirs.coef_, atol=0.01)
    scores = features @ weights + bias
    assert scores[is_target].mean() == pytest.approx(-scores[~is_target].mean())


def test_winsorising_holds_a_tenth_at_each_limit_of_each_channel():
    epochs = np.random.default_rng(0).normal(size=(100, 2, 10)) * [[1], [50]]
    limits, features = winsorise(epochs)
    for limit in (-1, 1):
        assert np.isclose(features, limit).reshape(epochs.shape).mean(axis=(0, 2)) == pytest.approx([0.1, 0.1])
    assert prepare(limits, np.full((1, 2, 10), 1e6)) == pytest.approx(1)


def test_settings_are_validated_on_whole_selections():
    selection_ids = np.repeat([0, 1, 2, 5, 6, 9], 4)
    is_target = (np.arange(24) % 4 == 0) & np.isin(selection_ids, [0, 2, 6])
    parts = held_out_parts(is_target, selection_ids, 5)
    assert np.sum(parts, axis=0).tolist() == [1] * 24
    for part in parts:
        assert is_target[part].any()
        assert not set(selection_ids[part]) & set(selection_ids[~part])
