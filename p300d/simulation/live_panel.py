"""Runs the simulated panel in real time."""

import contextlib
import threading
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, Self

from p300d.simulation.panel import SimulatedPanel, Watcher
from p300d.simulation.terminal import PseudoPort

_LONGEST_WAIT_S = 0.05


class LivePanel(ABC):
    """Runs a SimulatedPanel on a thread of its own. Hold `lock` to touch `panel` from outside."""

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
