"""Carries the panel protocol over a serial port."""

import contextlib
import errno
import os
import select
import termios
import threading
import time

import serial

from p300d.panel.transport import LONGEST_LINE_BYTES, Hear, split_lines

_RETRY_S = 1.0
_FIXES = {
    errno.ENOENT: "There is no panel at {}. Plug it in, or correct panel.port in the config.",
    errno.EACCES: "Not allowed to open the panel at {}. Add this user to the dialout group.",
    errno.EAGAIN: "Another program is using the panel at {}. Stop that program.",
}


class SerialTransport:
    def __init__(self, port: str, baud: int) -> None:
        self._name, self._baud = port, baud
        self._port: serial.Serial | None = None
        self._closing = threading.Lock()  # A closed descriptor's number may be given to another file.
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._unsent = b""
        self.trouble = ""

    def start(self, hear: Hear) -> None:
        self._thread = threading.Thread(target=self._keep_open, args=(hear,), name="panel", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()

    def send(self, line: str) -> None:
        with self._closing, contextlib.suppress(OSError):
            if self._port:
                # Half a line could pass for another, so what the port refused goes first, and new lines are dropped.
                content = self._unsent or f"{line}\n".encode()
                self._unsent = content[os.write(self._port.fileno(), content) :]

    def _keep_open(self, hear: Hear) -> None:
        while not self._stopping.is_set():
            try:
                port = serial.Serial(self._name, self._baud, timeout=0, exclusive=True)
            except (OSError, ValueError, termios.error) as error:
                unknown = "Cannot open the panel at {}. Check its cable, and panel.port and panel.baud in the config."
                self.trouble = _FIXES.get(getattr(error, "errno", 0), unknown).format(self._name)
            else:
                self._port, self._unsent, self.trouble = port, b"", ""
                with contextlib.suppress(OSError):  # The panel was unplugged.
                    self._read(port, hear)
                with self._closing, contextlib.suppress(OSError, termios.error):
                    self._port = None
                    port.reset_output_buffer()  # Otherwise closing waits for a panel that is not reading.
                with contextlib.suppress(OSError):
                    port.close()
            self._stopping.wait(_RETRY_S)

    def _read(self, port: serial.Serial, hear: Hear) -> None:
        begun = b""
        while not self._stopping.is_set():
            if select.select([port], [], [], 0.2)[0]:
                whole, _, begun = (begun + port.read(4096)).rpartition(b"\n")
                arrival_s = time.monotonic()
                begun = begun[: LONGEST_LINE_BYTES + 2]  # It is still too long once it ends, so it is dropped whole.
                for line in split_lines(whole):
                    hear(line, arrival_s)
