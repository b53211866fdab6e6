"""Carries the panel protocol over the broker."""

import time

from p300d.home.broker import BrokerLink
from p300d.panel.transport import Hear, split_lines


class MqttTransport:
    """Shares a broker link, which its owner starts and stops."""

    def __init__(self, link: BrokerLink) -> None:
        self._link = link

    @property
    def trouble(self) -> str:
        return "" if self._link.up else "The panel cannot be reached while the MQTT broker is away."

    def start(self, hear: Hear) -> None:
        self._hear = hear
        self._link.subscribe(self._link.prefix + "panel/from", self._receive)

    def send(self, line: str) -> None:
        self._link.publish(self._link.prefix + "panel/to", line + "\n")

    def stop(self) -> None:
        self._link.unsubscribe(self._link.prefix + "panel/from", self._receive)

    def _receive(self, payload: bytes) -> None:
        arrival_s = time.monotonic()
        for line in split_lines(payload):
            self._hear(line, arrival_s)
