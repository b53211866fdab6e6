"""The simulated panel in real time, on a serial port or on the broker."""

import contextlib
import threading
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, Self

from p300d.config.schema import MqttSettings
from p300d.home.broker import BrokerLink
from p300d.simulation.panel import SimulatedPanel, Watcher
from p300d.simulation.terminal import PseudoPort

_LONGEST_WAIT_S = 0.05


class LivePanel(ABC):
    """Hold `lock` to touch `panel` from outside."""

    def __init__(self, watcher: Watcher, **options: Any) -> None:
        self.lock = threading.RLock()
        self.panel = SimulatedPanel(watcher, self._send, time.monotonic(), **options)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulated panel", daemon=True)

    @abstractmethod
    def _send(self, line: str) -> None: ...

    @abstractmethod
    def _listen(self, timeout_s: float) -> None: ...

    def _hear(self, content: bytes) -> None:
        with self.lock:
            for line in content.decode(errors="replace").splitlines():
                with contextlib.suppress(ValueError):  # cut short by an unplugging
                    self.panel.hear(line, time.monotonic())

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._listen(max(0.0, min(_LONGEST_WAIT_S, self.panel.next_onset_s - time.monotonic())))
            with self.lock:
                self.panel.advance(time.monotonic())

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()


class SerialPanel(LivePanel):
    def __init__(self, watcher: Watcher, link: Path, **options: Any) -> None:
        self.port = PseudoPort(link)
        self.port.plug()
        self._begun = b""
        super().__init__(watcher, **options)

    def _send(self, line: str) -> None:
        self.port.write(f"{line}\n".encode())

    def _listen(self, timeout_s: float) -> None:
        self.port.wait(timeout_s)
        with self.lock:
            whole, _, self._begun = (self._begun + self.port.read()).rpartition(b"\n")
            self._hear(whole)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self.port.unplug()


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
