"""The interface of whatever carries the panel protocol's lines."""

from collections.abc import Callable
from typing import Protocol

Hear = Callable[[str, float], None]  # a line without its end, and the monotonic time of its arrival
LONGEST_LINE_BYTES = 200  # from a panel; longer ones are dropped


class Transport(Protocol):
    """A transport reconnects by itself. `hear` is called on the transport's own thread."""

    @property
    def trouble(self) -> str:
        """Say why no panel can be heard, with the fix, or nothing if the transport knows of no reason."""

    def start(self, hear: Hear) -> None: ...

    def send(self, line: str) -> None:
        """Send without blocking or raising: a line that cannot go now is dropped."""

    def stop(self) -> None: ...


def split_lines(content: bytes) -> list[str]:
    """Split a message from a panel into lines, and drop any that are too long to be the protocol's."""
    return [line.decode("ascii", "replace") for line in content.splitlines() if 0 < len(line) <= LONGEST_LINE_BYTES]
