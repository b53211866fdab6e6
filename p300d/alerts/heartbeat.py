"""Tells a service such as Healthchecks, once a minute, that all is well. That service rings a phone when it stops."""

import http.client
import math
import threading
import urllib.request
from collections.abc import Callable

EVERY_S = 60.0
_LONGEST_S = 20.0
_MOST_MISSED = 2
# The address is a secret, and an error's own words may quote it.
_UNHEARD = "The heartbeat does not get through, so its service may ring. Check heartbeat in [alerts], and the network."


def fetch(url: str) -> bool:
    """Send one heartbeat, and say whether the service took it. This blocks."""
    try:
        # Some services stand behind a firewall that refuses Python's own name.
        with urllib.request.urlopen(urllib.request.Request(url, headers={"User-Agent": "p300d"}), timeout=_LONGEST_S):
            return True
    except (OSError, ValueError, http.client.HTTPException):
        return False


class Heartbeat:
    """The main loop must keep calling `follow`, so the beats also stop when that hangs."""

    def __init__(self, on_fault: Callable[[str], None]) -> None:
        self._on_fault = on_fault
        self._url, self._due_s, self._missed = "", -math.inf, 0

    def follow(self, url: str, now_s: float, *, is_well: bool) -> None:
        if url != self._url:
            self._url, self._due_s, self._missed = url, -math.inf, 0
            self._on_fault("")
        if url and is_well and now_s >= self._due_s:
            self._due_s = now_s + EVERY_S
            threading.Thread(target=self._beat, args=(url,), name="heartbeat", daemon=True).start()

    def _beat(self, url: str) -> None:
        self._missed = 0 if fetch(url) else self._missed + 1
        if url == self._url:
            self._on_fault(_UNHEARD if self._missed >= _MOST_MISSED else "")
