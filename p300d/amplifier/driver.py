"""Defines the protocol that every amplifier's driver follows."""

from typing import NamedTuple, Protocol

from p300d.arrays import Floats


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
