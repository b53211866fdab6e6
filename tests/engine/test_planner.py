from collections import Counter, deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.engine.paradigms.planner import make_planner


def planner(count, columns, adaptive, soa_s=0.175, seed=0):
    return make_planner(count, columns, soa_s=soa_s, adaptive=adaptive, rng=np.random.default_rng(seed))


def slots_of(cell, groups):
    return np.array([slot for slot, group in enumerate(groups) if cell in group])


def sure_of(cell, count):
    return np.where(np.arange(count) == cell, 0.98, 1e-9)


@given(st.integers(1, 64), st.integers(1, 9), st.booleans(), st.floats(0.15, 0.5), st.integers(0, 99), st.data())
def test_every_cell_flashes_and_none_over_three_times_a_second(count, columns, adaptive, soa_s, seed, data):
    posterior = data.draw(
        st.sampled_from([None, sure_of(seed % count, count), np.zeros(count), np.full(count, np.nan)])
    )
    plan = planner(count, columns, adaptive, soa_s, seed)
    groups = [plan.next(posterior) for _ in range(90)]
    assert all(len(set(group)) == len(group) for group in groups)
    assert {cell for group in groups for cell in group} == set(range(count))
    for cell in range(count):
        slots = slots_of(cell, groups)
        assert ((slots[3:] - slots[:-3]) * soa_s > 1.06).all()  # even if the first lit 60 ms late
    if posterior is None or not adaptive:  # cells that are ruled out may share all their flashes; no others may
        assert len({tuple(slots_of(cell, groups)) for cell in range(count)}) == count


@pytest.mark.parametrize("count", range(4, 10))
def test_small_menus_flash_singly_in_fresh_rounds_with_rests(count):
    plan = planner(count, 3, adaptive=True)
    groups = [plan.next(None) for _ in range(40 * count)]
    rounds = {tuple(groups[start : start + count]) for start in range(0, len(groups), plan.round_length)}
    assert len(rounds) > 5
    assert all(sorted(each) == [(cell,) for cell in range(count)] for each in rounds)
    assert all(np.diff(slots_of(cell, groups)).min() >= 3 for cell in range(count))


def test_a_round_of_rows_and_columns():
    plan = planner(36, 6, adaptive=False)
    grid = np.arange(36).reshape(6, 6)
    for _ in range(20):
        assert {plan.next(None) for _ in range(plan.round_length)} == {*map(tuple, grid), *map(tuple, grid.T)}


def test_adaptive_groups_keep_neighbours_apart_and_the_leader_rare():
    plan = planner(42, 7, adaptive=True)
    groups = [plan.next(sure_of(10, 42)) for _ in range(300)]
    for group in groups:
        assert len(group) <= 11
        assert not any(cell + 7 in group or (cell + 1 in group and cell % 7 < 6) for cell in group)
    gaps = [np.diff(slots_of(cell, groups)) for cell in range(42)]
    assert min(map(min, gaps)) * 0.175 > 0.5
    assert max(map(max, gaps)) * 0.175 < 5
    assert 0.2 < len(gaps[10]) / len(groups) < 0.28


def selection(adaptive, target, seed, confidence=0.99, prior=None):
    """The cell chosen and the flashes taken, with Gaussian scores (d' = 2) that come six flashes late."""
    plan, rng = planner(36, 6, adaptive, seed=seed), np.random.default_rng(seed)
    odds, pending = np.full(36, 1 / 36) if prior is None else prior.copy(), deque([()] * 6)
    for flashes in range(120):
        posterior = odds / (odds.sum() + 1)
        if posterior.max() >= confidence:
            return posterior.argmax(), flashes
        pending.append(plan.next(posterior))
        cells = pending.popleft()
        odds[list(cells)] *= np.exp(2 * rng.normal(1 if target in cells else -1))
    return None, 120


def test_adaptive_flashing_is_quicker_and_as_right():
    flashes = {}
    for adaptive in (False, True):
        results = [selection(adaptive, seed % 36, seed) for seed in range(72)]
        assert sum(cell == seed % 36 for seed, (cell, _) in enumerate(results)) >= 69
        flashes[adaptive] = np.mean([used for _, used in results])
    assert flashes[True] < 0.85 * flashes[False]


def test_a_cell_that_the_prior_neglects_is_still_found():
    prior = np.where(np.arange(36) == 0, 0.825, 0.005)
    assert sum(selection(True, cell, cell, prior=prior)[0] == cell for cell in range(1, 36)) >= 33


def test_chasing_the_leader_does_not_make_choices_for_nobody():
    # At a confidence of 0.9, honest evidence chooses for nobody at most one time in nine (Ville's inequality).
    chosen = Counter(selection(True, None, seed, confidence=0.9)[0] is not None for seed in range(90))
    assert chosen[True] <= 10
