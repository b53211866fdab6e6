"""Shows the demo's panel on the tablet page, for an onlooker. What the page reports is no evidence."""

import queue
import time
from pathlib import Path
from typing import Self

from p300d.config.schema import PanelSettings
from p300d.daemon.pages.server import TabletServer
from p300d.engine.effects import Effect
from p300d.panel.link import PanelLink


class Mirror:
    def __init__(self, state_dir: Path) -> None:
        self.server = TabletServer(state_dir, PanelSettings(listen="127.0.0.1:0"), None, panel=True)
        self._link = PanelLink(self.server.send)
        self._heard: queue.SimpleQueue[tuple[str, float]] = queue.SimpleQueue()

    def show(self, effect: Effect) -> None:
        self._link.carry_out(effect, time.monotonic())

    def turn(self) -> None:
        while not self._heard.empty():
            self._link.hear(*self._heard.get())
        self._link.tick(time.monotonic())

    def __enter__(self) -> Self:
        self.server.start(lambda line, arrival_s: self._heard.put((line, arrival_s)))
        return self

    def __exit__(self, *_: object) -> None:
        self.server.stop()
