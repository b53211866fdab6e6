"""Decides when to poll the amplifier next. It has no I/O and reads no clock.

Waking costs several times more than the work that follows, so the reader rests, except when a sample is awaited.
"""

from collections import deque

QUICKEST_S, SLOWEST_HURRY_S = 0.002, 0.01
_GIVE_UP_S = 1.0


class PollingSchedule:
    """`expect` may be called from another thread than the rest."""

    def __init__(self, rest_s: float, rate_hz: float) -> None:
        self._rest_s = rest_s
        self._half_period_s = 0.5 / rate_hz
        self._awaited: deque[float] = deque(maxlen=256)

    def expect(self, time_s: float) -> None:
        self._awaited.append(time_s)

    def next_read(self, now_s: float, given_s: float) -> tuple[float, bool]:
        """Return how long to wait, and whether a sample is awaited then. `given_s` is the last given sample's time."""
        while self._awaited and self._awaited[0] < max(given_s - self._half_period_s, now_s - _GIVE_UP_S):
            self._awaited.popleft()
        if not self._awaited or (until_s := self._awaited[0] - now_s) > self._rest_s + SLOWEST_HURRY_S:
            return self._rest_s, self._rest_s <= SLOWEST_HURRY_S
        if until_s > 0:
            return until_s + self._half_period_s, True
        return min(SLOWEST_HURRY_S, max(QUICKEST_S, -until_s / 4)), True  # it is on its way, in a burst
