import pytest

from p300d.amplifier.driver import QUICKEST_S, SLOWEST_HURRY_S, PollingSchedule


def test_it_rests_until_a_sample_is_due_and_hurries_until_it_has_come():
    polling = PollingSchedule(0.15, 250)
    assert polling.next_read(10.0, 10.0) == (0.15, False)
    polling.expect(10.4)
    polling.expect(10.8)
    assert polling.next_read(10.15, 10.15) == (0.15, False)
    assert polling.next_read(10.3, 10.3) == (pytest.approx(0.102), True)
    assert polling.next_read(10.402, 10.39) == (QUICKEST_S, True)
    assert polling.next_read(10.45, 10.39) == (SLOWEST_HURRY_S, True)
    assert polling.next_read(10.46, 10.45) == (0.15, False)


def test_a_sample_that_never_comes_is_given_up():
    polling = PollingSchedule(0.15, 250)
    polling.expect(10.4)
    assert polling.next_read(11.5, 10.0) == (0.15, False)
