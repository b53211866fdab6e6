"""Delivers messages at most once, and in time or never."""

import time
from collections.abc import Callable, Sequence

from p300d.home.connection import Connection
from p300d.menus import Fate

LIFETIME_S = 2.0  # from the choice to the broker
SEND_WITHIN_S = 1.0  # the rest is for the way there, and for one or two retransmissions
GIVE_UP_S = 1.8
_RETRANSMIT_WITHIN_S = 1.4  # This is less, as the kernel may start counting only at its first retransmission.

Message = tuple[str, bytes]


class Delivery:
    """Subscribes to the messages' topics, sends them once the broker has answered that, and sees them come back.

    The answer is the fresh echo: it shows that the link carries data now, and that nothing is queued ahead.
    """

    def __init__(self, messages: Sequence[Message], chosen_s: float, on_settled: Callable[[Fate], None]) -> None:
        self.on_settled = on_settled
        self.missing = list(messages)
        self._last = messages[-1]
        self._chosen_s = chosen_s
        self._request: int | None = None
        self.sent = False

    @property
    def due_s(self) -> float:
        """Return the time at which the delivery counts as failed."""
        return self._chosen_s + (GIVE_UP_S if self.sent else SEND_WITHIN_S)

    @property
    def fate(self) -> Fate:
        """Return the outcome so far. A message that has not come back may still have reached its device."""
        return Fate.SENT if not self.missing else Fate.UNSURE if self.sent else Fate.UNSENT

    @property
    def filtered(self) -> bool:
        """Say whether the last message came back, so that any still missing were dropped by the broker itself."""
        return self._last not in self.missing

    def begin(self, connection: Connection) -> None:
        self._request = connection.subscribe(dict.fromkeys(topic for topic, _ in self.missing))

    def send_if_answered(self, connection: Connection, answered: set[int]) -> None:
        if self.sent or self._request not in answered or connection.backed_up:
            return
        for topic, payload in self.missing:
            connection.limit_retransmission(self._chosen_s + _RETRANSMIT_WITHIN_S - time.monotonic())
            if time.monotonic() >= self._chosen_s + SEND_WITHIN_S:  # We may have been paused before any write.
                return
            self.sent = True
            connection.publish(topic, payload)
            if connection.backed_up:  # paho would write the rest whenever there is room, however late
                raise connection.stalled()

    def saw(self, message: Message) -> bool:
        """Tick off a message that came back, and say whether it was one of ours."""
        ours = self.sent and message in self.missing
        if ours:
            self.missing.remove(message)
        return ours
