"""The one thread that writes to the disk, so that a slow or full card never holds up a command."""

import math
import threading
import time
from collections.abc import Callable

from p300d.errors import InputError
from p300d.files import reason

_RETRY_S = 2.0

Job = Callable[[], None]


class Disk:
    """A job that fails is tried again until it works, or a newer one of its name replaces it."""

    def __init__(self, on_fault: Callable[[str], None]) -> None:
        self._on_fault = on_fault
        self._jobs: dict[str, tuple[float, Job]] = {}
        self._failures: dict[str, str] = {}
        self._fault = ""
        self._changed = threading.Condition()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="disk", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def put(self, name: str, job: Job, within_s: float = 0.0) -> None:
        """`name` says in a fault what could not be saved. A delay lets many changes share one write."""
        with self._changed:
            due_s, waiting = time.monotonic() + within_s, self._jobs.get(name)
            self._jobs[name] = (min(due_s, waiting[0]) if waiting else due_s, job)
            if not waiting or due_s < waiting[0]:
                self._changed.notify()

    def stop(self) -> None:
        """Whatever is waiting gets one last try."""
        with self._changed:
            self._stopping = True
            self._changed.notify()
        if self._thread.is_alive():
            self._thread.join(timeout=10)

    def _run(self) -> None:
        while due := self._take_due():
            for name, job in due.items():
                self._try(name, job)
            if (fault := next(iter(self._failures.values()), "")) != self._fault:
                self._fault = fault
                self._on_fault(fault)

    def _take_due(self) -> dict[str, Job]:
        """Empty only when there will be no more."""
        with self._changed:
            while True:
                now_s = math.inf if self._stopping else time.monotonic()
                due = [name for name, (due_s, _) in self._jobs.items() if due_s <= now_s]
                if due or self._stopping:
                    return {name: self._jobs.pop(name)[1] for name in due}
                self._changed.wait(min((due_s - now_s for due_s, _ in self._jobs.values()), default=None))

    def _try(self, name: str, job: Job) -> None:
        try:
            job()
            self._failures.pop(name, None)
        except (OSError, InputError) as error:
            self._failures[name] = f"Cannot save {name}: {reason(error)}. Make room on the disk, or check the card."
            with self._changed:
                if not self._stopping:
                    self._jobs.setdefault(name, (time.monotonic() + _RETRY_S, job))
