import numpy as np
import pytest
import pywt
from scipy.io import loadmat
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import distance_matrix

from p300d.decoding.scoring.published import prepare, same_side, shifted_votes, tree_paths
from p300d.decoding.scoring.scorers import score_epochs
from p300d.research.methods import mean_shift


def test_the_features_are_three_statistics_of_four_sub_bands():
    epochs = np.random.default_rng(0).normal(size=(2, 3, 256))
    expected = [
        [np.abs(band).mean(), np.mean(band**2), band.std()]
        for channel in epochs[1]
        for band in pywt.wavedec(channel, "db4", level=3)[::-1]
    ]
    np.testing.assert_allclose(prepare(mean_shift.feature_arrays(epochs), epochs)[1], np.ravel(expected))


def test_the_trees_are_scipys():
    nodes = np.random.default_rng(0).normal(size=(5, 15, 3))
    expected = [shortest_path(minimum_spanning_tree(distance_matrix(one, one)), directed=False) for one in nodes]
    np.testing.assert_allclose(tree_paths(nodes), expected, atol=1e-9)


def test_the_tree_is_cut_between_two_clusters_and_not_within_one():
    cross = np.array([[0, 0], [-1.5, 0], [0, 1], [0, -1.1]])
    nodes = np.vstack([cross, [[2, 0]], cross * [-1, 1] + [4.2, 0]])
    assert same_side(np.array([nodes, nodes]), np.array([2, 7])).tolist() == [
        [True] * 5 + [False] * 4,
        [False] * 4 + [True] * 5,
    ]
    assert same_side(cross[None], np.array([1])).all()


def test_guidance_keeps_a_point_from_crossing_to_a_denser_class():
    sparse = np.array([[0, 0], [-1.5, 0], [0, 1], [0, -1.1], [1.4, 0]])
    dense = np.array([[x, y] for x in (2.9, 3.31, 3.73) for y in (-0.3, 0, 0.31)])
    samples, votes = np.vstack([sparse, dense]), np.array([1.0] * 5 + [-1.0] * 9)
    point = np.array([[0.3, 0.1]])
    assert shifted_votes(point, samples, votes, guided=False) < 0 < shifted_votes(point, samples, votes)


def test_hidden_samples_have_no_vote():
    samples, votes = np.random.default_rng(0).normal(size=(20, 2)), np.repeat([1.0, -1.0], 10)
    assert shifted_votes(samples, samples, votes, hidden=votes[:, None] == votes) == pytest.approx(-votes)


def test_evolution_finds_a_pattern_that_chance_would_not():
    wanted = np.arange(24) % 3 == 0
    found = mean_shift.evolve(lambda genes: np.mean(genes == wanted), 24, np.random.default_rng(0), 40, 40)
    assert found.tolist() == wanted.tolist()


def test_it_tells_imagined_movements_apart(data):
    files = loadmat(data / "graz/CSP_train.mat") | loadmat(data / "graz/labels_data_set_iii.mat")
    scorer = mean_shift.fit(files["x_train"].T, files["y_train"].ravel() == 2, np.arange(140), generations=2)
    assert np.mean((score_epochs(scorer, files["x_test"].T) > 0) == (files["y_test"].ravel() == 2)) > 0.7
