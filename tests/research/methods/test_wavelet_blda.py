import numpy as np
import pytest
import pywt
from sklearn.linear_model import Ridge

from p300d.decoding.signal.epochs import FrontEnd
from p300d.research.methods import channel_search
from p300d.research.methods.blda import regression_targets
from p300d.research.methods.wavelet_blda import FRONT_END, Judge, coefficient_matrix, f_scores

IS_TARGET, SELECTION_IDS = np.arange(480) % 4 == 0, np.arange(480) // 96


@pytest.mark.filterwarnings("ignore:Level value")
def test_the_coefficients_are_a5_d5_and_d4():
    epoch = np.random.default_rng(0).normal(size=168)
    matrix = coefficient_matrix(FrontEnd(FRONT_END.band, 240, 168))
    np.testing.assert_allclose(epoch @ matrix, np.concatenate(pywt.wavedec(epoch, "db4", level=5)[:3]), atol=1e-9)


def test_an_f_score_worked_out_on_paper():
    values, is_target = np.array([4.0, 6, 0, 1, 2]), np.array([True, True, False, False, False])
    assert f_scores(values, is_target) == pytest.approx((2.4**2 + 1.6**2) / (2 + 1))


def test_precision_is_judged_on_averages_of_three():
    scores = np.array([3, 3, -3, 1, 1, 1, -2, -2, -2, 1, 1, 1, -9, -9, -9.0])
    precision, _ = Judge(np.arange(15) < 6, np.zeros(15, int)).merit(scores)
    assert precision == 2 / 3  # both target triples are found, and one of the three others is mistaken


def test_exchange_steps_equal_a_fit_from_scratch():
    features, part = np.random.default_rng(0).normal(size=(480, 4, 3)), SELECTION_IDS == 1
    regression = channel_search.Regression(features, IS_TARGET, part, ridge=50)
    for channel in (0, 1, 2, 3, 1, 2):
        regression.toggle(channel)
    for toggled, kept in ((2, [0, 2, 3]), (3, [0])):
        flat = features[:, kept].reshape(480, -1)
        expected = Ridge(50).fit(flat[~part], regression_targets(IS_TARGET[~part])).predict(flat[part])
        np.testing.assert_allclose(regression.scores_if_toggled(toggled), expected, atol=1e-9)


@pytest.mark.parametrize("count", [None, 1, 2, 9, 12])
def test_the_search_finds_the_channels_that_respond(count):
    epochs = np.random.default_rng(0).normal(size=(480, 12, FRONT_END.bins))
    epochs[IS_TARGET, 7, 30:42] += 0.5  # a P300
    epochs[IS_TARGET, 2, 20:28] -= 0.4  # a weaker N200
    chosen = channel_search.select(epochs, IS_TARGET, SELECTION_IDS, FRONT_END, count)
    assert chosen[:2] == [7, 2][:count]
    assert len(set(chosen)) == count if count else len(chosen) < 9
