"""Tests how the Amplifier and both its drivers time samples and notice faults, in simulated time."""

import numpy as np
import pytest

from p300d.amplifier.clock import STALE_S
from p300d.amplifier.device import SILENT
from p300d.amplifier.packets import encode
from tests.support.simulated_amplifier import SimulatedRig

VISIBLE_S, BACK_S = 3.0, 10.0


@pytest.fixture(params=["brainflow", "serial"])
def driver(request):
    return request.param


def test_an_awaited_sample_does_not_wait_for_the_next_read(driver):
    rig, awaited_s = SimulatedRig(driver), 2 + 0.163 * np.arange(9)
    for time_s in awaited_s:
        rig.amplifier.expect(time_s)
    rig.run(4)
    given_s = np.array([block.times_s[0] for block in rig.blocks]) + rig.delays_s
    bringing = np.searchsorted([block.times_s[-1] for block in rig.blocks], awaited_s)
    assert max(given_s[bringing] - awaited_s) < 0.04
    assert rig.faults == [""]


@pytest.mark.parametrize("count", [1, 255, 256, 258])
@pytest.mark.parametrize("first", [750, 763, 777])
def test_a_loss_costs_only_its_own_samples(driver, first, count):
    rig = SimulatedRig(driver, lost=range(first, first + count)).run(6)
    assert (rig.amplifier.clock.lost, rig.breaks, rig.faults) == (count, count > 1, [""])
    assert rig.errors_ms.max() < 8
    assert rig.missing == (count if count > 1 else 0)


@pytest.mark.parametrize("stall_s", [0.06, 0.25, 0.5])
def test_a_stall_just_after_a_lost_turn_may_cost_the_samples_in_doubt_but_mistimes_none(driver, stall_s):
    """A sample that is unusually late might be from before the lost turn, so it is dropped with those before it."""
    back_s = (750 + 256) / 250
    rig = SimulatedRig(driver, lost=range(750, 750 + 256), stall=(back_s + 0.05, back_s + 0.05 + stall_s)).run(7)
    assert (rig.amplifier.clock.lost, rig.breaks, rig.faults) == (256, 1, [""])
    assert rig.errors_ms.max() < 8
    assert 0 <= rig.missing - 256 <= 250 * (0.05 + stall_s)


def test_garbage_and_a_stray_packet_shift_nothing():
    garbage = (np.random.default_rng(0).bytes(200), b"\xa0" * 5, b"Failure$$$", encode(0, np.zeros(8))[:17])
    rig = SimulatedRig("serial", garbage=dict(zip(range(500, 900, 100), garbage, strict=True))).run(5)
    assert np.percentile(rig.errors_ms, 99) < 8
    assert rig.faults == [""] and rig.true_s[-1] > 4.5


def test_the_wall_clock_can_step_by_hours(driver):
    rig = SimulatedRig(driver, wall_steps=[(2.0, 7200), (2.35, -14400), (2.7, 7200)]).run(4)
    assert (rig.breaks, rig.missing, rig.faults) == (0, 0, [""])
    assert rig.errors_ms.max() < 8 and rig.true_s[-1] > 3.5


@pytest.mark.parametrize("silent_s", [2.5, 3.2, 30])
def test_silence_shows_within_3_s_and_the_signal_is_back_within_10(driver, silent_s):
    rig = SimulatedRig(driver, silence=(3, 3 + silent_s)).run(3 + silent_s + BACK_S)
    assert rig.faults[:2] == ["", SILENT] and rig.faults_s[1] < 3 + VISIBLE_S
    assert (rig.breaks, rig.faults[-1]) == (1, "")
    assert rig.errors_ms.max() < 8


def test_a_daisy_in_half_second_bursts_loses_a_whole_turn(driver):
    rig = SimulatedRig(driver, daisy=True, burst_s=0.5, drift_ppm=-200, lost=range(400, 528)).run(8)
    assert (rig.amplifier.clock.lost, rig.breaks, rig.faults) == (128, 1, [""])
    assert rig.errors_ms[-125:].max() < 8


def test_another_sample_rate_is_a_fault(driver):
    rig = SimulatedRig(driver, drift_ppm=-200_000).run(VISIBLE_S)
    assert "samples a second instead of 250" in rig.faults[-1]
    assert rig.amplifier.clock.measured_rate_hz == pytest.approx(200, rel=0.03)
    assert not rig.blocks


@pytest.mark.parametrize("overflow", [0, 2304, 2376])
def test_a_pause_of_10_s_gives_nothing_stale_or_mistimed(driver, overflow):
    """The port keeps the first samples of the pause, and drops the next `overflow`."""
    rig = SimulatedRig(driver, stall=(3, 13), lost=range(874, 874 + overflow)).run(16)
    assert rig.errors_ms.max() < 12 and max(rig.delays_s) <= STALE_S
    assert (rig.breaks, rig.faults) == (1, [""]) and rig.true_s[-1] > 15.5


class Troubled(SimulatedRig):
    """Its listener calls `trouble` once it has the first block."""

    def _on_block(self, block):
        super()._on_block(block)
        if len(self.blocks) == 1:
            self.trouble()


def test_an_error_in_a_callback_does_not_end_the_reading(driver):
    rig = Troubled(driver)
    rig.trouble = lambda: 1 / 0
    rig.run(4)
    assert "ZeroDivisionError" in rig.faults[1]
    assert not rig.blocks[1].continuous


def test_what_piles_up_while_we_are_held_up_is_dropped():
    """BrainFlow's own thread goes on stamping the samples, so they seem to have come on time."""
    rig = Troubled("brainflow")
    rig.trouble = lambda: rig.time.sleep(STALE_S + 0.5)
    rig.run(6)
    assert rig.blocks[1].times_s[0] - rig.blocks[0].times_s[-1] > 0.5
    assert not rig.blocks[1].continuous
