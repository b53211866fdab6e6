"""Keeps the embedded broker off a port that belongs to another, even while that one restarts or has yet to start."""

import contextlib
import os
import socket
from pathlib import Path

from p300d.config.schema import MqttSettings
from p300d.home.connection import CONNECT_S, BrokerError
from p300d.home.embedded.listening import PortInUse, is_marked
from p300d.home.embedded.mosquitto import OwnBroker


class Port:
    """Remembers that the port is another broker's, by an empty file in `folder`, or else until p300d ends."""

    def __init__(self, settings: MqttSettings, folder: Path | None = None) -> None:
        self._settings, self._number = settings, settings.listen_address[1]
        self._note = folder / f"port-{self._number}-is-taken" if folder else None
        self._unnoted = False

    @property
    def is_taken(self) -> bool:
        return self._unnoted or bool(self._note and os.path.lexists(self._note))

    def host(self) -> OwnBroker:
        """Start the embedded broker unless the port is taken. This raises BrokerError or InputError."""
        if not self.is_taken:
            try:
                return OwnBroker(self._settings)
            except PortInUse:
                if is_marked(self._number) or not self._answers():  # It is ours, as the doctor's is, or no server.
                    raise
                self._unnoted = True
        if self._unnoted and self._note:
            with contextlib.suppress(OSError):
                self._note.touch(0o600)
                self._unnoted = False
        raise self.refusal()

    def refusal(self) -> BrokerError:
        gone = f"delete {self._note}" if self._note and not self._unnoted else "restart p300d"
        return BrokerError(
            f"The built-in MQTT broker stays off: port {self._number} is in use by another broker, or was. To use that "
            f'one, set [mqtt] broker = "localhost:{self._number}". If it is gone for good, {gone}.'
        )

    def _answers(self) -> bool:
        with contextlib.suppress(OSError), socket.create_connection(self._settings.address, CONNECT_S):
            return True
        return False
