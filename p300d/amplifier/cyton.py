"""Reads a Cyton, with or without a Daisy, through pyserial alone: for machines on which BrainFlow cannot load."""

import contextlib
import errno
import os
import select
import termios
import time

import serial

from p300d.amplifier.driver import QUICKEST_S, AmplifierFault, Batch
from p300d.amplifier.packets import INPUTS, PACKET_RATE_HZ, PacketParser
from p300d.errors import Coded

UNPLUGGED = Coded("The amplifier's USB dongle is unplugged. Plug it in again.", "unplugged")
NO_ANSWER = Coded(
    "The amplifier does not answer. Switch it on (to PC), and check its battery and that it is near its dongle.",
    "amplifier off",
)
_NAMES = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4")
_PORT_ERRORS = (OSError, termios.error)  # pyserial's own are OSErrors, but it lets termios's through
_RESET_S, _ANSWER_S = 3.0, 1.0  # the longest waits for the board
_END = b"$$$"  # of an answer
_LULL_S, _BURSTY_S = 0.06, 1.0  # after such a wait in vain, we stay awake for so long
_LARGE_BYTES = 2048  # a terminal gives no more than about 4 KB at a time


def open_cyton(path: str, *, daisy: bool) -> serial.Serial:
    """Return the port once the right board has answered on it. That board is then reset, and not streaming."""
    try:
        port = serial.Serial(path, 115200, timeout=0, write_timeout=1, exclusive=True)
    except (*_PORT_ERRORS, ValueError) as error:
        raise AmplifierFault(_why_not_open(path, error)) from None
    try:
        with contextlib.suppress(ValueError, NotImplementedError):  # only a USB adapter has a latency timer
            port.set_low_latency_mode(True)
        banner = _ask(port, b"v", _RESET_S)
        if not banner.rstrip().endswith(_END):
            raise AmplifierFault(NO_ANSWER)
        has_daisy = b"Daisy" in banner
        if has_daisy and not daisy:  # its packets would be taken for every other sample
            raise AmplifierFault('The Cyton has a Daisy on it. Set board = "cyton_daisy", or take the Daisy off.')
        if daisy and not has_daisy and b"no daisy" in _ask(port, b"C"):
            raise AmplifierFault('The Cyton has no Daisy on it. Press the Daisy on firmly, or set board = "cyton".')
    except AmplifierFault:
        port.close()
        raise
    return port


def _why_not_open(path: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        words = f"The amplifier is not at {path}. Plug in its USB dongle, or correct port in [amplifier]."
        return Coded(words, "unplugged")
    if number in (errno.EACCES, errno.EPERM):
        return f"No permission to open the amplifier's port {path}. Add this user to the group dialout."
    if number in (errno.EBUSY, errno.EAGAIN):
        return f"Another program is using the amplifier's port {path}. Close that program."
    return f"{path} is not a serial port. Correct port in [amplifier]."


def _take(port: serial.Serial, wait_s: float) -> bytes:
    """Read whatever bytes come first. Serial.read would wait for a given count, or cost three times as much."""
    try:
        if not select.select([port.fileno()], [], [], wait_s)[0]:
            return b""
        content = os.read(port.fileno(), 65536)
    except BlockingIOError:
        return b""
    except _PORT_ERRORS:
        raise AmplifierFault(UNPLUGGED) from None
    if not content:  # ready, yet empty: the port has hung up
        raise AmplifierFault(UNPLUGGED)
    return content


def _tell(port: serial.Serial, command: bytes) -> None:
    try:
        port.write(command)
    except _PORT_ERRORS:
        raise AmplifierFault(UNPLUGGED) from None


def _ask(port: serial.Serial, command: bytes, wait_s: float = _ANSWER_S) -> bytes:
    """Send a command, and return as much of the answer as comes. Some firmware leaves some commands unanswered."""
    _tell(port, command)
    answer, deadline_s = b"", time.monotonic() + wait_s
    while not answer.rstrip().endswith(_END) and (left_s := deadline_s - time.monotonic()) > 0:
        answer = (answer + _take(port, left_s))[-1024:]  # a board that was left streaming sends packets first
    if b"Failure" in answer:  # the dongle's own answer, when it cannot reach the board
        raise AmplifierFault(NO_ANSWER)
    return answer


class SerialCyton:
    def __init__(self, path: str, *, daisy: bool) -> None:
        self.rate_hz = PACKET_RATE_HZ / (1 + daisy)
        self.inputs: tuple[str, ...] = _NAMES[: INPUTS * (1 + daisy)]
        self._path = path
        self._lull_s = 0.0
        self._daisy = daisy
        self._port: serial.Serial | None = None
        self._parser = PacketParser(daisy=daisy)

    def open(self) -> None:
        self._port = open_cyton(self._path, daisy=self._daisy)
        self._parser = PacketParser(daisy=self._daisy)
        _ask(self._port, b"d")  # the default gain, which the scale assumes
        _tell(self._port, b"b")
        self._lull_s = time.monotonic()

    def read(self, rest_s: float, hurry: bool) -> Batch | None:
        assert self._port
        # What lies waiting after a rest arrived at some time unknown: only a read that waits tells the clock when.
        # So where bursts are far apart, none may be slept through.
        bursty = time.monotonic() - self._lull_s < _BURSTY_S
        time.sleep(min(rest_s, QUICKEST_S) if bursty else rest_s)
        content = b"" if hurry or bursty else _take(self._port, 0.0)
        content += (last := _take(self._port, _LULL_S))
        if not last:
            self._lull_s = time.monotonic()
        while len(last) >= _LARGE_BYTES and len(content) < 64 * _LARGE_BYTES:
            content += (last := _take(self._port, 0.002))
        arrival_s = time.monotonic()
        counters, samples_uv = self._parser.feed(content)
        return Batch(counters, [arrival_s] * len(counters), samples_uv) if counters else None

    def close(self) -> None:
        if self._port:
            with contextlib.suppress(AmplifierFault):
                _tell(self._port, b"s")
            with contextlib.suppress(*_PORT_ERRORS):
                self._port.close()
            self._port = None
