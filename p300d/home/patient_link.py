"""Keeps a second connection to the broker, which only listens to the wireless switch, and sits out any stall.

The first is reset after a short silence, so that no command arrives late. That also discards a call on its way in.
"""

import math
import secrets
import threading
import time
from collections.abc import Callable

from p300d.errors import InputError
from p300d.home.broker import BrokerLink
from p300d.home.connection import BrokerError, Connection

_TURN_S = 0.25
_DEAD_AFTER_S = 150.0  # of silence while the first connection works. TCP tries again at least every two minutes.


class _PatientConnection(Connection):
    probe_every_s, silence_s, keepalive_s = 10.0, math.inf, 3600


class PatientLink:
    """`on_message` is called on this link's own thread, however old the message is.

    It hears the first of `topics`, but nothing retained. `on_list` hears the others, retained or not.
    """

    def __init__(
        self, first: BrokerLink, on_message: Callable[[bytes], None], on_list: Callable[[str, bytes], None]
    ) -> None:
        self.topics: tuple[str, ...] = ()  # Any thread may set them.
        self._first, self._on_message, self._on_list = first, on_message, on_list
        self._connection: Connection | None = None
        self._subscribed: tuple[str, ...] = ()
        self.listens_since_s = math.inf  # All that was published since then will come, however late.
        self._first_down_s = -math.inf
        self._stopping = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="patient link", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _run(self) -> None:
        while not self._stopping.wait(_TURN_S):
            self.turn()
        self._close()

    def turn(self) -> None:
        """Faults are the first connection's to report, and this one is opened only while that one works."""
        topics, first = self.topics, self._first
        if not first.up:
            self._first_down_s = time.monotonic()
        silent_s = min(self._connection.silent_s, time.monotonic() - self._first_down_s) if self._connection else 0.0
        if silent_s > _DEAD_AFTER_S or self._subscribed not in ((), topics):
            self._close()
        try:
            if topics and first.up and not self._connection:
                client_id = "p300d" + secrets.token_hex(9)
                self._connection = _PatientConnection(first.settings, client_id, first.prefix, None)
            if self._connection:
                self._listen(self._connection, topics)
        except (BrokerError, InputError):
            self._close()

    def _listen(self, connection: Connection, topics: tuple[str, ...]) -> None:
        messages, answers = connection.exchange()
        if answers:
            self.listens_since_s = time.monotonic()
        for message in messages:
            if message.topic in topics[1:]:
                self._on_list(message.topic, bytes(message.payload))
            elif not message.retain:
                self._on_message(bytes(message.payload))
        if topics and connection.accepted and not self._subscribed:
            self._subscribed = topics
            connection.subscribe(topics)

    def _close(self) -> None:
        if self._connection:
            self._connection.abort()
        self._connection, self._subscribed, self.listens_since_s = None, (), math.inf
