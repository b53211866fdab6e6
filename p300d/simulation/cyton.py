"""Emulates an OpenBCI Cyton and its dongle on a pseudo-terminal, which BrainFlow opens as it would the real one."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

import numpy as np

from p300d.amplifier.packets import INPUTS, PACKET_RATE_HZ, encode
from p300d.arrays import Floats
from p300d.simulation.terminal import PseudoPort

_LONGEST_WAIT_S = 0.05  # before a stop or an unplugging is noticed


class CytonEmulator:
    """`source(times_s)` gives (samples, 8) µV, or 16 with a Daisy, for the true monotonic times of the samples.

    Those times only ever rise, and are never in the future. `drift_ppm` is how much too fast the board's clock runs.
    """

    def __init__(
        self,
        source: Callable[[Floats], Floats],
        link: Path,
        *,
        burst_s: float = 0.016,
        drift_ppm: float = 0,
        daisy: bool = False,
    ) -> None:
        self.port = str(link)
        self.burst_s = burst_s
        self.drift_ppm = drift_ppm
        self._source = source
        self._daisy = daisy
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="cyton emulator", daemon=True)
        self._terminal = PseudoPort(link)
        self._silent = False
        self._to_lose = 0
        self.streaming = False
        self._counter = 0
        self._sample_s = 0.0  # when the next sample is taken
        self._burst_at_s = 0.0

    def start(self) -> None:
        self.replug()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()
        self.unplug()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def unplug(self) -> None:
        with self._lock:
            self._terminal.unplug()
            self.streaming = False

    def replug(self) -> None:
        with self._lock:
            self._terminal.plug()

    def silence(self, silent: bool) -> None:
        """Go out of radio range, or come back. The board goes on sampling meanwhile, but nothing passes either way."""
        self._silent = silent

    def lose(self, count: int) -> None:
        """The next `count` samples are taken but never arrive."""
        with self._lock:
            self._to_lose += count

    def inject(self, content: bytes) -> None:
        """Put bytes between two packets."""
        with self._lock:
            self._write(content)

    def _run(self) -> None:
        while not self._stopping.is_set():
            wait_s = self._burst_at_s - time.monotonic() if self.streaming else math.inf
            self._terminal.wait(min(wait_s, _LONGEST_WAIT_S))
            with self._lock:
                for command in self._terminal.read():
                    if not self._silent:
                        self._obey(chr(command))
            if self.streaming and time.monotonic() >= self._burst_at_s:
                self._send_burst()

    def _write(self, content: bytes) -> None:
        if content and not self._silent:
            self._terminal.write(content)

    def _obey(self, command: str) -> None:
        if command == "v":
            self.streaming = False
            daisy = b"On Daisy ADS1299 Device ID: 0x3E\n" if self._daisy else b""
            self._write(b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n%bFirmware: v3.1.2\n$$$" % daisy)
        elif command == "d":
            self._write(b"updating channel settings to default$$$")
        elif command == "C":
            self._write(b"16$$$" if self._daisy else b"no daisy to attach!8$$$")
        elif command == "s":
            self.streaming = False
        elif command == "b" and not self.streaming:
            self.streaming, self._counter = True, 0
            self._sample_s = max(self._sample_s, time.monotonic())
            self._burst_at_s = self._sample_s + self.burst_s

    def _send_burst(self) -> None:
        packets_each = 1 + self._daisy
        period_s = packets_each / PACKET_RATE_HZ / (1 + self.drift_ppm * 1e-6)
        content = bytearray()
        # Twice: what was taken while the source worked belongs to this burst, or the burst would seem late.
        for _ in range(2):
            count = math.floor((time.monotonic() - self._sample_s) / period_s) + 1
            if count <= 0:
                break
            samples_uv = self._source(self._sample_s + period_s * np.arange(count))
            self._sample_s += count * period_s
            with self._lock:
                lost = min(self._to_lose, count)
                self._to_lose -= lost
            self._counter += lost * packets_each
            for sample_uv in samples_uv[lost:]:
                for part_uv in (sample_uv[-INPUTS:], sample_uv[:INPUTS])[-packets_each:]:
                    content += encode(self._counter, part_uv)
                    self._counter += 1
        with self._lock:
            if self.streaming:
                self._write(bytes(content))
        self._burst_at_s = max(self._burst_at_s + self.burst_s, time.monotonic())
