"""The sample clock against a simulated link, where each sample's value is its true time."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from p300d.amplifier.brainflow import Arrivals
from p300d.amplifier.clock import CYTON, STALE_S, Counter, SampleClock


@dataclass
class Stream:
    true_s: np.ndarray
    counters: np.ndarray
    arrivals_s: np.ndarray

    def without(self, first, count):
        return Stream(*(np.delete(row, slice(first, first + count)) for row in vars(self).values()))


def stream(seconds, *, rate_hz=250.0, burst_s=0.016, drift_ppm=0.0, jitter_s=0.001, seed=0, numbering=None):
    rng = np.random.default_rng(seed)
    index = np.arange(round(seconds * rate_hz))
    true_s = 1000 + rng.uniform() + index / rate_hz / (1 + drift_ppm * 1e-6)
    burst = np.ceil((true_s - 1000) / burst_s).astype(int)
    arrivals_s = np.maximum.accumulate(1000 + burst * burst_s + rng.exponential(jitter_s, burst[-1] + 1)[burst])
    return Stream(true_s, numbering(index) if numbering else index % 256, arrivals_s)


class Outcome:
    def __init__(self, clock, signal, most_at_once=10**6):
        self.clock, self.blocks, self.delays_s = clock, [], []
        for batch in np.split(np.arange(len(signal.true_s)), np.flatnonzero(np.diff(signal.arrivals_s)) + 1):
            for rows in np.split(batch, range(most_at_once, len(batch), most_at_once)):
                for block in clock.add(signal.counters[rows], signal.arrivals_s[rows], signal.true_s[rows, None]):
                    self.blocks.append(block)
                    self.delays_s.append(signal.arrivals_s[rows[-1]] - block.samples_uv[0, 0])
        self.true_s = np.concatenate([block.samples_uv[:, 0] for block in self.blocks] or [[]])
        self.times_s = np.concatenate([block.times_s for block in self.blocks] or [[]])
        self.errors_ms = 1000 * np.abs(self.times_s - self.true_s)
        self.breaks = sum(not block.continuous for block in self.blocks[1:])

    def missing(self, signal):
        """How many samples were not given out, after the warm-up and before the last burst, which may be held."""
        assert self.true_s[-1] > signal.true_s[-1] - 0.55
        return int(np.sum((signal.true_s >= self.true_s[0]) & (signal.true_s <= self.true_s[-1]))) - len(self.true_s)


@pytest.mark.parametrize("burst_s", [0.004, 0.016, 0.48, 0.5])
@pytest.mark.parametrize("drift_ppm", [-200, 200])
def test_times_follow_bursts_and_drift(burst_s, drift_ppm):
    signal = stream(90, burst_s=burst_s, drift_ppm=drift_ppm)
    got = Outcome(SampleClock(250), signal)
    assert np.percentile(got.errors_ms, 99) < 5.5
    assert got.errors_ms.max() < 8
    assert got.true_s[0] - signal.true_s[0] < 2
    assert (got.breaks, got.missing(signal), got.clock.lost) == (0, 0, 0)
    assert max(got.delays_s) < burst_s + 0.02  # nothing was held


@pytest.mark.parametrize("drift_ppm", [-9000, 2500, 9000])
def test_a_crude_oscillator_is_followed(drift_ppm):
    got = Outcome(SampleClock(250), stream(80, drift_ppm=drift_ppm))
    assert got.breaks == 0
    assert got.errors_ms[250 * 10 :].max() < 3
    assert got.clock.measured_rate_hz == pytest.approx(250 * (1 + drift_ppm * 1e-6), abs=0.02)


@pytest.mark.parametrize("burst_s", [0.016, 0.5])
@pytest.mark.parametrize("count", [1, 5, 6, 255, 256, 257, 258, 512, 2500])
@pytest.mark.parametrize("first", [2500, 2531, 2600])
def test_a_loss_costs_only_the_samples_lost(burst_s, count, first):
    whole = stream(25, burst_s=burst_s, drift_ppm=200)
    got = Outcome(SampleClock(250), whole.without(first, count), most_at_once=40)
    bridged = count <= 5
    assert got.errors_ms.max() < 6
    assert (got.clock.lost, got.breaks) == (count, 0 if bridged else 1)
    stale = 0 if count < 512 else 250 * burst_s  # the burst that a long loss cut short is too old by its end
    assert 0 <= got.missing(whole) - (0 if bridged else count) <= stale


@pytest.mark.parametrize("stall_s", [0.3, 1.024, 1.5])
def test_a_stall_is_no_loss(stall_s):
    signal = stream(15)
    stalled = signal.true_s >= signal.true_s[2000]
    signal.arrivals_s[stalled] = np.maximum(signal.arrivals_s[stalled], signal.true_s[2000] + stall_s)
    got = Outcome(SampleClock(250), signal, most_at_once=1)
    assert got.errors_ms.max() < 6
    assert (got.clock.lost, got.breaks, got.missing(signal)) == (0, 0, 0)


@pytest.mark.parametrize("overflow", [0, 2376, 2304, 2049])
def test_after_a_long_pause_nothing_stale_or_mistimed_comes_out(overflow):
    """The port keeps the first samples of a pause, and drops the next `overflow`."""
    signal = stream(25)
    paused = signal.true_s >= signal.true_s[2000]
    signal.arrivals_s[paused] = np.maximum(signal.arrivals_s[paused], signal.true_s[2000] + 10)
    got = Outcome(SampleClock(250), signal.without(2124, overflow), most_at_once=30)
    assert got.errors_ms.max() < 6
    assert max(got.delays_s) <= STALE_S + 0.01
    assert got.breaks == 1
    assert got.true_s[-1] == signal.true_s[-1]


DAISY, GANGLION = Counter(step=2), Counter(modulus=100, repeats=2)
COUNTERS = {
    "daisy": (125, DAISY, lambda index: 2 * index % 256),
    "ganglion 3": (200, GANGLION, lambda index: 100 + index // 2 % 100),
    "ganglion 2": (200, GANGLION, lambda index: (index % 201 + 1) // 2),
    "ganglion 2, 19 bits": (200, GANGLION, lambda index: np.where(index % 201, 100 + (index % 201 + 1) // 2, 0)),
    "unknown": (256, None, lambda index: index * 0),
}


@pytest.mark.parametrize("board", COUNTERS)
def test_other_counters_raise_no_false_alarm(board):
    rate_hz, counter, numbering = COUNTERS[board]
    signal = stream(30, rate_hz=rate_hz, numbering=numbering, burst_s=0.0151, drift_ppm=200)
    got = Outcome(SampleClock(rate_hz, counter), signal)
    assert (got.clock.lost, got.breaks, got.missing(signal)) == (0, 0, 0)
    assert got.errors_ms.max() < 4


@pytest.mark.parametrize("board", COUNTERS)
@pytest.mark.parametrize("count", [20, 128, 200, 300])
def test_a_loss_on_other_boards_is_a_break(board, count):
    rate_hz, counter, numbering = COUNTERS[board]
    whole = stream(20, rate_hz=rate_hz, numbering=numbering, burst_s=0.0151)
    got = Outcome(SampleClock(rate_hz, counter), whole.without(1006, count))
    assert got.breaks == 1
    # The old Ganglion firmware's turn has one sample more than its counter shows, and a loss can split its pairs.
    assert got.errors_ms.max() < (11 if board.startswith("ganglion 2") else 8)
    assert got.errors_ms[-round(4 * rate_hz) :].max() < 3
    assert got.missing(whole) <= count + (2 if counter else 2.5 * rate_hz)


@pytest.mark.parametrize("burst_s", [0.016, 0.5])
@pytest.mark.parametrize("error", [-1, 30, 100, 200])
def test_a_doubled_or_garbled_counter_shifts_nothing(burst_s, error):
    signal = stream(15, burst_s=burst_s)
    signal.counters[2000] = (signal.counters[2000] + error) % 256
    got = Outcome(SampleClock(250), signal)
    assert np.sum(got.errors_ms > 6) <= 1  # the garbled sample itself, where a burst makes its counter plausible
    assert got.missing(signal) <= 1 + 250 * burst_s


@pytest.mark.parametrize("true_hz", [125, 200, 256, 500, 1000])
@pytest.mark.parametrize("counter", [CYTON, None])
def test_another_rate_is_measured_and_gives_no_samples(true_hz, counter):
    clock = SampleClock(250, counter)
    got = Outcome(clock, stream(2.9, rate_hz=true_hz))
    assert clock.wrong_rate
    assert clock.measured_rate_hz == pytest.approx(true_hz, rel=0.01)
    assert not got.blocks


def test_a_board_that_pauses_without_counting_is_found_again():
    signal = stream(20)
    signal.true_s[2000:] += 0.4
    signal.arrivals_s[2000:] += 0.4
    got = Outcome(SampleClock(250), signal)
    assert got.breaks == 1
    assert got.errors_ms.max() < 6
    assert got.true_s[-1] == signal.true_s[-1]


def test_a_busy_host_moves_no_time():
    signal = stream(60, jitter_s=0.015, drift_ppm=200)
    got = Outcome(SampleClock(250), signal)
    assert np.percentile(got.errors_ms, 99) < 5
    assert (got.breaks, got.missing(signal)) == (0, 0)


@given(
    st.lists(st.tuples(st.integers(500, 3500), st.integers(1, 600)), max_size=3),
    st.sampled_from([0.016, 0.1, 0.5]),
    st.integers(0, 1000),
)
@example([(500, 256), (501, 256)], 0.016, 0)
def test_no_pattern_of_losses_gives_a_sample_a_wrong_time(losses, burst_s, seed):
    signal = stream(18, burst_s=burst_s, seed=seed, drift_ppm=200, jitter_s=0.0005)
    for first, count in losses:
        signal = signal.without(first, count)
    got = Outcome(SampleClock(250), signal)
    # In the first seconds the line rests on a few bursts, and losses can leave it only bursts that they cut short.
    early = burst_s > 0.016 and any(first < 1250 for first, _ in losses)
    assert got.errors_ms.max() < (35 if early else 10)


@given(st.lists(st.tuples(st.floats(), st.floats(0, 3), st.integers(1, 60)), max_size=60))
def test_time_runs_forwards_whatever_arrives(batches):
    clock, signal = SampleClock(250), stream(2)
    times_s, now_s = list(Outcome(clock, signal).times_s), signal.arrivals_s[-1]
    for counter, wait_s, count in batches:
        now_s += wait_s
        for block in clock.add(counter + np.arange(count), np.full(count, now_s), np.full((count, 1), np.nan)):
            assert len(block.times_s) == len(block.samples_uv) > 0
            times_s += list(block.times_s)
    assert np.all(np.diff(times_s) > 0)


@pytest.mark.parametrize("step_s", [-7200, -0.5, 0.5, 7200])
def test_a_wall_clock_step_makes_no_arrival_early(step_s):
    arrivals = Arrivals(10.0, 5010.0)
    assert arrivals.convert([5010.004], 10.0, 10.01, 5010.01) == pytest.approx([10.004])
    assert arrivals.convert([5010.018], 10.01, 10.02, 5010.02 + step_s) == [10.02]
    assert arrivals.convert([5010.0199], 10.015, 10.03, 5010.03 + step_s) == [10.03]
    assert arrivals.convert([5010.034 + step_s], 10.03, 10.04, 5010.04 + step_s) == pytest.approx([10.034])
