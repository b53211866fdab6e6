"""Tests what BrainFlow and the serial port really do, against the Cyton emulator.

A busy machine delays samples, so nothing here counts milliseconds or breaks. test_timing.py does, in simulated time.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from p300d.amplifier.clock import STALE_S
from p300d.amplifier.cyton import NO_ANSWER, UNPLUGGED
from p300d.amplifier.device import SILENT
from p300d.amplifier.packets import encode
from p300d.simulation.cyton import CytonEmulator
from p300d.simulation.terminal import PseudoPort
from tests.support.amplifier import Listener, Rig, clock_signal
from tests.support.waiting import wait_until

DRIVERS = ["brainflow", "serial"]
VISIBLE_S, BACK_S = 3.0, 10.0
HALF_A_TURN_MS = 512  # A sample whose counter was misread would be mistimed by more.


@pytest.fixture(scope="module", params=DRIVERS)
def connected(request, tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig"), request.param, drift_ppm=200) as rig:
        assert rig.amplifier.driver == request.param
        yield rig


@pytest.fixture
def rig(connected):
    connected.flows()
    connected.forget()
    return connected


def open_files():
    return len(list(Path("/proc/self/fd").iterdir()))


def test_inputs_come_out_in_microvolts_under_their_names(rig):
    assert (rig.amplifier.channels, rig.amplifier.rate_hz) == (("Fz", "E3", "E4", "E5", "E6", "E7", "E8"), 250)
    assert rig.blocks[0].samples_uv[0, 1:] == pytest.approx(np.arange(3000, 9000, 1000), abs=0.05)


def test_a_second_reader_is_kept_off_the_port(rig):
    with Listener(port=rig.cyton.port, channels=["Cz"], driver="serial") as second:
        assert "Another program" in second.fault()
    rig.flows(0.1)
    assert (rig.hard_faults, rig.cyton.streaming) == ([], True)


def test_the_packet_counter_comes_through_and_shows_a_loss(rig):
    rig.settles()
    lost_before = rig.amplifier.clock.lost
    rig.cyton.lose(255)
    rig.flows(1.2)
    assert (rig.amplifier.clock.lost - lost_before, rig.hard_faults) == (255, [])
    assert rig.breaks and np.diff(rig.true_s).max() > 1
    rig.settles()


def test_garbage_and_a_stray_packet_shift_nothing(rig):
    rng = np.random.default_rng(0)
    for garbage in (rng.bytes(200), b"\xa0" * 5, b"Failure$$$", encode(0, np.zeros(8))[:17]):
        rig.cyton.inject(garbage)
        rig.flows(0.1)
    assert np.percentile(rig.errors_ms, 95) < HALF_A_TURN_MS
    assert rig.hard_faults == []
    rig.settles()


def test_unplugged_it_says_so_rests_and_comes_back(rig):
    files, threads = open_files(), threading.active_count()
    rig.cyton.unplug()
    assert wait_until(lambda: rig.hard_faults, VISIBLE_S)[0] == UNPLUGGED
    began_s, used_s = time.monotonic(), time.process_time()
    wait_until(lambda: "is not at" in rig.faults[-1])
    assert time.process_time() - used_s < 0.2 * (time.monotonic() - began_s)
    rig.cyton.replug()
    rig.flows(0.2, BACK_S)
    assert rig.breaks and rig.faults[-1] == ""
    rig.settles()
    assert (open_files(), threading.active_count()) == (files, threads)


def test_silent_it_says_so_rests_and_comes_back(rig):
    began_s, used_s = time.monotonic(), time.process_time()
    rig.cyton.silence(True)
    assert wait_until(lambda: rig.hard_faults)[0] == SILENT
    assert time.process_time() - used_s < 0.2 * (time.monotonic() - began_s)
    rig.cyton.silence(False)
    rig.flows(0.2)
    assert rig.breaks and rig.faults[-1] == ""
    rig.settles()


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_daisy_in_half_second_bursts_is_read_whole(driver, tmp_path, capfd):
    with Rig(tmp_path, driver, daisy=True, burst_s=0.5, drift_ppm=-200) as rig:
        rig.flows(1)
    assert rig.amplifier.rate_hz == 125
    assert rig.blocks[0].samples_uv[0, 1:] == pytest.approx(np.arange(3000, 17000, 1000), abs=0.05)
    assert (rig.amplifier.clock.lost, rig.hard_faults) == (0, [])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize(("daisy", "board", "fix"), [(True, "cyton", "cyton_daisy"), (False, "cyton_daisy", "cyton")])
def test_a_daisy_that_the_config_disagrees_with_is_a_fault(driver, daisy, board, fix, tmp_path):
    with CytonEmulator(clock_signal(0, 16), tmp_path / "cyton", daisy=daisy) as cyton:
        with Listener(board=board, port=cyton.port, channels=["Cz"], driver=driver) as listener:
            assert f'board = "{fix}"' in listener.fault()
        assert not listener.blocks


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_wrong_port_is_named(driver, tmp_path):
    (tmp_path / "file").touch()
    for name, words in (("none", "is not at"), ("file", "not a serial port")):
        with Listener(port=str(tmp_path / name), channels=["Cz"], driver=driver) as listener:
            assert words in listener.fault(VISIBLE_S)
            assert str(tmp_path / name) in listener.fault()


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_dongle_whose_board_is_off_says_so(driver, tmp_path):
    dongle = PseudoPort(tmp_path / "dongle")
    dongle.plug()
    with Listener(port=str(tmp_path / "dongle"), channels=["Cz"], driver=driver) as listener:
        assert wait_until(dongle.read) == b"v"
        dongle.write(b"Failure: Communications timeout - Device failed to poll Host$$$")
        assert listener.fault(VISIBLE_S) == NO_ANSWER
        dongle.unplug()


PAUSED = """
import json, sys
from tests.support.amplifier import Listener
start_s, folder, *drivers = sys.argv[1:]
listeners = [Listener(float(start_s), port=f"{folder}/{name}", channels=["Cz"], driver=name) for name in drivers]
for listener in listeners:
    listener.amplifier.start()
for _ in sys.stdin:
    for listener in listeners:
        listener.flows(0.3)
    reports = [[max(one.errors_ms), sorted(one.delays_s)[-2], one.breaks, one.hard_faults] for one in listeners]
    print(json.dumps(reports), flush=True)
"""


def test_a_process_paused_for_10_s_gives_nothing_stale_or_mistimed(tmp_path):
    start_s = time.monotonic()
    with (
        CytonEmulator(clock_signal(start_s), tmp_path / DRIVERS[0]),
        CytonEmulator(clock_signal(start_s), tmp_path / DRIVERS[1]),
        subprocess.Popen(
            [sys.executable, "-c", PAUSED, str(start_s), tmp_path, *DRIVERS],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=Path(__file__).parents[2],
        ) as child,
    ):

        def report():
            print(file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        try:
            report()
            os.kill(child.pid, signal.SIGSTOP)
            time.sleep(10)  # the fault itself
            os.kill(child.pid, signal.SIGCONT)
            resumed_s = time.monotonic()
            reports = report()
        finally:
            child.kill()
    assert time.monotonic() - resumed_s < BACK_S
    for error_ms, delay_s, breaks, faults in reports:
        assert error_ms < HALF_A_TURN_MS
        assert delay_s < STALE_S + 0.5  # but for one block, which the pause may catch in the callback itself
        assert breaks >= 1
        assert faults == []
