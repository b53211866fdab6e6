"""Provides a pseudo-terminal that stands in for a USB serial device."""

import contextlib
import os
import select
import tty
from pathlib import Path


class PseudoPort:
    """`link` leads to the port while it is plugged in, as a udev name would. Only `wait` is safe without a lock."""

    def __init__(self, link: Path) -> None:
        self._link = link
        self._ends: tuple[int, int] | None = None  # holding the far end too spares us a hang-up at each close

    def plug(self) -> None:
        if not self._ends:
            ours, theirs = self._ends = os.openpty()
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            if self._link.is_symlink():
                self._link.unlink()
            self._link.symlink_to(os.ttyname(theirs))

    def unplug(self) -> None:
        if self._ends:
            self._link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
        self._ends = None

    def wait(self, timeout_s: float) -> None:
        """Wait until there is something to read, or the time is up."""
        ends = self._ends
        with contextlib.suppress(OSError):  # unplugged meanwhile
            select.select(ends[:1] if ends else [], [], [], max(0.0, timeout_s))

    def read(self) -> bytes:
        try:
            return os.read(self._ends[0], 65536) if self._ends else b""
        except BlockingIOError:
            return b""

    def write(self, content: bytes) -> None:
        if self._ends:
            # When nobody is reading, what does not fit is lost, as on a real port.
            with contextlib.suppress(BlockingIOError):
                os.write(self._ends[0], content)
