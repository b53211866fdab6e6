"""Serves the tablet page on any computer, and carries its lines over MQTT."""

from p300d.daemon.pages.server import TabletServer
from p300d.home.broker import BrokerLink


class Relay:
    """It reads none of the lines: the daemon's pings reach the page itself, so the relay's delay is measured too."""

    def __init__(self, server: TabletServer, broker: BrokerLink) -> None:
        self._server, self._broker = server, broker

    def start(self) -> None:
        self._server.start(lambda line, _: self._broker.publish(self._broker.prefix + "panel/from", line + "\n"))
        self._broker.subscribe(self._broker.prefix + "panel/to", self._to_page)
        self._broker.start()

    def stop(self) -> None:
        self._server.stop()
        self._broker.stop()

    def _to_page(self, payload: bytes) -> None:
        self._server.send(payload.decode(errors="replace").rstrip("\r\n"))
