"""Boards that people buy. BrainFlow's playback board stands in for those that no pseudo-terminal can."""

import contextlib
import os
import pty
import threading
import time
import tty

import numpy as np
import pytest

from p300d.amplifier.brainflow import BrainFlowDriver, load_brainflow, of_whole_packets
from p300d.amplifier.clock import Counter, SampleClock
from p300d.amplifier.quality import SignalQuality
from p300d.config.boards import BOARDS
from p300d.config.profiles import board_notes, profile_of
from p300d.config.schema import AmplifierSettings
from tests.support.amplifier import Listener
from tests.support.waiting import wait_until


def description(board):
    return load_brainflow().BoardShim.get_board_descr(BOARDS[board].id)


@pytest.mark.parametrize("board", [name for name in BOARDS if profile_of(name).counter])
def test_at_one_per_cent_loss_nine_tenths_of_the_signal_come_in_whole_epochs(board):
    profile, rate_hz, rng = profile_of(board), description(board)["sampling_rate"], np.random.default_rng(0)
    length, (modulus, step) = profile.packet_samples, profile.counter
    clock, blocks, last_s = SampleClock(rate_hz, Counter(modulus, step, length)), [], 0.0
    for packet in np.flatnonzero(rng.random(60 * rate_hz // length) > 0.01).tolist():
        true_s = (packet * length + np.arange(length)) / rate_hz
        arrival_s = max(last_s, true_s[-1] + rng.exponential(0.003))
        numbers = [packet * step % modulus] * length
        stamps_s = np.linspace(last_s, arrival_s, length + 1)[1:].tolist()  # as BrainFlow spreads a Muse's
        blocks += clock.add(numbers, of_whole_packets(numbers, stamps_s, length), true_s[:, None])
        last_s = arrival_s
    true_s, times_s = np.concatenate([b.samples_uv[:, 0] for b in blocks]), np.concatenate([b.times_s for b in blocks])
    spoilt_s = sum(not block.continuous for block in blocks)  # a break costs an epoch's length
    assert len(true_s) / rate_hz - spoilt_s >= 0.9 * 60 and not clock.wrong_rate
    assert np.abs(times_s - true_s).max() < 0.008


def playback_of(tmp_path, board, signal, kept=slice(None)):
    """Write `signal`, which is (samples, 2), as that board would, and return the settings that play it."""
    rows, profile = description(board), profile_of(board)
    table, index = np.zeros((len(signal), rows["num_rows"])), np.arange(len(signal))
    table[:, rows["eeg_channels"][:2]] = signal
    table[:, rows["package_num_channel"]] = index // profile.packet_samples
    table[:, rows["timestamp_channel"]] = 1 + index / rows["sampling_rate"]
    np.savetxt(tmp_path / "signal.tsv", table[kept], "%.12g", "\t")
    return {"board": "playback", "master_board": board, "file": str(tmp_path / "signal.tsv"), "channels": ["A", "B"]}


def test_a_muse_that_clips_is_railed_and_its_lost_packets_are_counted(tmp_path):
    signal = (np.random.default_rng(0).normal(0, 1, (10_000, 2)) * [10, 2000]).clip(-1000, 999.51)
    with Listener(**playback_of(tmp_path, "muse_2", signal, np.arange(10_000) // 12 % 30 != 29)) as listener:
        wait_until(lambda: sum(len(block.times_s) for block in list(listener.blocks)) > 512)
    quality = SignalQuality("AB", listener.amplifier.rate_hz, listener.amplifier.rail_uv)
    assert quality.push(np.concatenate([block.samples_uv for block in listener.blocks])) == {"A": "good", "B": "railed"}
    assert listener.hard_faults == [] and listener.amplifier.clock.lost >= 12


def test_an_ants_volts_become_microvolts(tmp_path):
    board, signal_v = "ant_neuro_ee_411", np.random.default_rng(0).normal(0, 1, (2000, 2)) * [1e-5, 0]
    driver = BrainFlowDriver(AmplifierSettings(**playback_of(tmp_path, board, signal_v)))
    batches = []

    def read_all():
        batches.extend(filter(None, [driver.read(0.0, False)]))
        return sum(len(batch.counters) for batch in batches) == len(signal_v)

    with contextlib.closing(driver):
        driver.open()
        wait_until(read_all)
    samples_uv = np.concatenate([batch.samples_uv[:, :2] for batch in batches])
    assert samples_uv == pytest.approx(1e6 * signal_v)
    assert SignalQuality("AB", driver.rate_hz, profile_of(board).rail_uv).push(samples_uv) == {"A": "good", "B": "flat"}


def test_a_ganglion_is_asked_for_its_firmware():
    assert BrainFlowDriver(AmplifierSettings(board="ganglion"))._board.input_json.count(b'"fw:auto"') == 1


def test_brainflows_own_knight_driver_turns_the_channels_on_and_rides_out_losses():
    board, port = pty.openpty()
    tty.setraw(port)
    os.set_blocking(board, False)
    stopping = threading.Event()

    def stream():
        began_s, number = time.monotonic(), 0
        while not stopping.wait(max(0.0, began_s + (number := number + 1) / 125 - time.monotonic())):
            if number % 100:
                os.write(board, bytes((0xA0, number % 256, *[0, number % 7] * 8, 0, 0, 0xC0)))

    (streaming := threading.Thread(target=stream)).start()
    try:
        with Listener(board="neuropawn_knight", port=os.ttyname(port), channels=["Cz"]) as listener:
            listener.flows()
            listener.flows(2)
    finally:
        stopping.set()
        streaming.join()
    assert b"chon_8_12" in os.read(board, 4096)
    assert listener.hard_faults == [] and listener.amplifier.clock.lost >= 2


def test_brainflows_log_can_be_turned_on(capfd):
    with Listener(board="synthetic", channels=["Cz"], log=True) as listener:
        listener.flows()
    load_brainflow()
    assert "[board_logger]" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("board", "machine", "words"),
    [
        ("unicorn", "aarch64", "32-bit"),
        ("brainbit", "x86_64", "no driver for Linux"),
        ("muse_2", "aarch64", "Bluetooth LE, which a default build leaves out"),
        ("pieeg", "aarch64", "SPI and GPIO, which a default build leaves out"),
        ("ant_neuro_ee_211", "x86_64", "raw USB"),
    ],
)
def test_what_will_not_work_is_said_with_its_reason(board, machine, words):
    assert words in " ".join(board_notes(board, machine))
    assert not list(board_notes("cyton", machine))
