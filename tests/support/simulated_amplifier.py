"""Runs the real Amplifier and either real driver in simulated time, on a Cyton whose signal tells the true time."""

import math
from types import SimpleNamespace
from unittest import mock

import numpy as np

from p300d.amplifier import brainflow, cyton, device
from p300d.amplifier.packets import encode
from tests.support.amplifier import Listener, clock_signal

_WALL_AHEAD_S = 1.8e9
_READ_BYTES = 4095  # A terminal gives no more than this at a time.


class Host:
    """Stands for the module `time`. During a stall, which is (from_s, until_s), none of the daemon's threads run."""

    def __init__(self, stall, wall_steps):
        self.now_s, self.stall, self._wall_steps = 0.0, stall, wall_steps

    def monotonic(self):
        return self.now_s

    def time(self):
        return self.wall_at(self.now_s)

    def sleep(self, seconds):
        self.now_s = self.awake_at(self.now_s + seconds)

    def wall_at(self, time_s):
        return _WALL_AHEAD_S + time_s + sum(step_s for at_s, step_s in self._wall_steps if time_s >= at_s)

    def awake_at(self, time_s):
        return self.stall[1] if self.stall[0] <= time_s < self.stall[1] else time_s


class Board:
    """Stands for a Cyton behind its serial port, and behind BrainFlow. Nothing passes either way during `silence`."""

    def __init__(self, host, *, daisy, burst_s=0.016, drift_ppm=200, lost=(), silence=(0, 0), garbage=None):
        self._host, self._daisy, self._burst_s = host, daisy, burst_s
        self._lost, self._silence, self._garbage = lost, silence, garbage or {}  # by the number of the sample
        self._period_s = (1 + daisy) / 250 / (1 + drift_ppm * 1e-6)
        self._source, self._rng = clock_signal(0.0, 16), np.random.default_rng(0)
        self._bytes = b""
        self._began_s, self._number, self._next_burst_s = 0.0, 0, math.inf

    def write(self, command):
        if self._silence[0] <= self._host.now_s < self._silence[1]:
            return
        if command == b"b":
            self._began_s, self._number, self._next_burst_s = self._host.now_s, 0, self._host.now_s + self._burst_s
        else:
            self._bytes, self._next_burst_s = b"Daisy" * self._daisy + b"$$$", math.inf

    def take(self, wait_s):
        until_s = self._host.now_s + wait_s
        while True:
            for number, _, sample_uv in self._arrived():
                counter = number * (1 + self._daisy)
                self._bytes += self._garbage.get(number, b"") + encode(counter, sample_uv[8:]) * self._daisy
                self._bytes += encode(counter + self._daisy, sample_uv[:8])
            if self._bytes or self._host.now_s >= until_s:
                content, self._bytes = self._bytes[:_READ_BYTES], self._bytes[_READ_BYTES:]
                return content
            self._host.now_s = self._host.awake_at(min(self._next_burst_s, until_s))

    def start_stream(self, _buffer):
        self.write(b"b")

    def get_board_data(self):
        arrived = list(self._arrived())
        table = np.zeros((32, len(arrived)))
        for column, (number, arrival_s, sample_uv) in enumerate(arrived):
            table[0, column], table[1:17, column] = number * (1 + self._daisy) % 256, sample_uv
            table[30 if self._daisy else 22, column] = self._host.wall_at(arrival_s)
        return table

    def _ignore(self, *_):
        pass

    set_low_latency_mode = close = prepare_session = release_session = __enter__ = __exit__ = _ignore

    def _arrived(self):
        while (burst_s := self._next_burst_s) <= self._host.now_s:
            while (true_s := self._began_s + self._number * self._period_s) <= burst_s:
                if self._number not in self._lost and not self._silence[0] <= true_s < self._silence[1]:
                    yield self._number, self._host.awake_at(burst_s), self._source(np.array([true_s]))[0]
                self._number += 1
            bursts = round((burst_s - self._began_s) / self._burst_s) + 1
            self._next_burst_s = self._began_s + bursts * self._burst_s + self._rng.uniform(0, 0.001)


class SimulatedRig(Listener):
    """`run` gives the same result every time, however busy the machine is."""

    def __init__(self, driver, *, daisy=False, stall=(0, 0), wall_steps=(), **faults):
        self.time = Host(stall, wall_steps)
        self.board, self.faults_s = Board(self.time, daisy=daisy, **faults), []
        with mock.patch.object(brainflow, "new_board", lambda *_: self.board):
            board = "cyton_daisy" if daisy else "cyton"
            super().__init__(board=board, port="simulated", channels=["Cz"], driver=driver)

    def _on_fault(self, words):
        super()._on_fault(words)
        self.faults_s.append(self.time.now_s)

    def run(self, seconds):
        self.amplifier._stopping = SimpleNamespace(is_set=lambda: self.time.now_s >= seconds, wait=self.time.sleep)
        with (
            mock.patch.object(device, "time", self.time),
            mock.patch.object(brainflow, "time", self.time),
            mock.patch.multiple(
                cyton, time=self.time, _take=Board.take, serial=SimpleNamespace(Serial=lambda *_, **__: self.board)
            ),
        ):
            self.amplifier._run()
        return self

    @property
    def missing(self):
        """Return how many samples were left out between the first that was given and the last."""
        return int((np.rint(np.diff(self.true_s) * self.amplifier.rate_hz) - 1).sum())
