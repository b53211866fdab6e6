"""Defines the protocol that every amplifier's driver follows, and decides when a driver is read next."""

from collections import deque
from typing import NamedTuple, Protocol

from p300d.arrays import Floats

QUICKEST_S, SLOWEST_HURRY_S = 0.002, 0.01
_GIVE_UP_S = 1.0


class AmplifierFault(Exception):
    """The amplifier cannot be read for now. The message names the cause and the fix, in a caregiver's words."""


class Batch(NamedTuple):
    counters: Floats | list[int]  # (samples,)
    arrivals_s: list[float]  # (samples,), monotonic
    samples_uv: Floats  # (samples, the board's EEG inputs)


class Driver(Protocol):
    """A driver is used from one thread, and opened again after each fault. `open` and `read` raise AmplifierFault."""

    rate_hz: float
    inputs: tuple[str, ...]  # the board's own names for its EEG inputs

    def open(self) -> None: ...

    def read(self, rest_s: float, hurry: bool) -> Batch | None:
        """Rest, and return what has arrived. It may wait a moment for more, but in a `hurry` only if nothing has."""

    def close(self) -> None:
        """Release the board. This never raises, whatever the state."""


class PollingSchedule:
    """Lets the reader rest unless a sample is awaited, as waking costs several times more than the work that follows.

    This reads no clock. `expect` may be called from another thread than the rest.
    """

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
