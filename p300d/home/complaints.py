"""Logs what others do wrong on the broker, without letting them fill the log."""

import logging
import math
import time

EVERY_S = 600.0


class Complaint:
    """Logs one kind of complaint at most once in `EVERY_S`, with the number of times that it was passed over."""

    def __init__(self, log: logging.Logger) -> None:
        self._log, self._logged_s, self._passed_over = log, -math.inf, 0

    def make(self, words: str) -> None:
        if time.monotonic() - self._logged_s < EVERY_S:
            self._passed_over += 1
            return
        self._log.warning("%s%s", words, f" ({self._passed_over} more since the last)" if self._passed_over else "")
        self._logged_s, self._passed_over = time.monotonic(), 0
