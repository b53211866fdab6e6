"""The simulated panel in real time, on the broker."""

from typing import Any

from p300d.config.schema import MqttSettings
from p300d.home.broker import BrokerLink
from p300d.simulation.live_panel import LivePanel
from p300d.simulation.panel import Watcher


class MqttPanel(LivePanel):
    def __init__(self, watcher: Watcher, settings: MqttSettings, daemon_name: str, **options: Any) -> None:
        self._link = BrokerLink(settings, daemon_name, lambda words: None, announce=False)
        super().__init__(watcher, **options)
        self._link.subscribe(self._link.prefix + "panel/to", self._hear)
        self._link.start()

    def _send(self, line: str) -> None:
        self._link.publish(self._link.prefix + "panel/from", line + "\n")

    def _listen(self, timeout_s: float) -> None:
        self._stopping.wait(timeout_s)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._link.stop()
