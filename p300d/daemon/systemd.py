"""Tells systemd how the daemon is, and logs to its journal. Outside systemd all of this does nothing."""

import logging
import math
import os
import socket
import sys
import time

_FEEDS_A_PERIOD = 4
_STATUS_LIMIT = 300  # characters


class Notifier:
    """Speaks the sd_notify protocol. It never blocks or raises: a lost status is not worth stopping for."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._feed_every_s = _watchdog_s() / _FEEDS_A_PERIOD
        self._fed_s = -math.inf
        self._status: str | None = None

    def ready(self) -> None:
        """Say that the start, or a reload, is complete."""
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def status(self, words: str) -> None:
        """Set the line in `systemctl status`."""
        line = " ".join(words.split())[:_STATUS_LIMIT]  # A line break would begin another assignment.
        if line != self._status and self._send("STATUS=" + line):
            self._status = line

    def alive(self) -> None:
        """Feed the watchdog. Call this on every pass of the main loop and nowhere else, so that a hang starves it."""
        now_s = time.monotonic()
        if self._feed_every_s and now_s - self._fed_s >= self._feed_every_s and self._send("WATCHDOG=1"):
            self._fed_s = now_s

    def _send(self, text: str) -> bool:
        if not self._address:
            return False
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(text.encode(errors="replace"), socket.MSG_DONTWAIT, self._address)
        except OSError:
            return False
        return True


def _watchdog_s() -> float:
    period_us = os.environ.get("WATCHDOG_USEC", "")
    ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    return int(period_us) / 1e6 if ours and period_us.isdecimal() else 0.0


class _PriorityFormatter(logging.Formatter):
    """The journal takes a leading <N> on each line of stderr as that line's priority."""

    def format(self, record: logging.LogRecord) -> str:
        levels = ((logging.CRITICAL, 2), (logging.ERROR, 3), (logging.WARNING, 4), (logging.INFO, 6))
        priority = next((number for level, number in levels if record.levelno >= level), 7)
        return "\n".join(f"<{priority}>{line}" for line in super().format(record).splitlines())


def log_to_journal() -> None:
    """Where stderr leads to the journal, log there instead: with fields if systemd-python is installed.

    Upper-case keys in a record's `extra` become fields, as in `log.info("…", extra={"P300D_STATE": "asleep"})`.
    """
    if not _stderr_is_journal():
        return
    handler: logging.Handler
    try:
        from systemd.journal import JournalHandler

        handler = JournalHandler(SYSLOG_IDENTIFIER="p300d")
    except ImportError:
        handler = logging.StreamHandler()
        handler.setFormatter(_PriorityFormatter("%(message)s"))
    logging.getLogger().handlers[:] = [handler]


def _stderr_is_journal() -> bool:
    """JOURNAL_STREAM being set is not enough: a terminal started by systemd inherits it."""
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
