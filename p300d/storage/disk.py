"""Runs every write to the disk on one thread, so that a slow or full card never holds up a command."""

import logging
import math
import threading
import time
from collections.abc import Callable

from p300d.errors import InputError
from p300d.files import reason

log = logging.getLogger(__name__)

_RETRY_S = 2.0
_STUCK_S = 4.0
_STUCK = "Saving has stopped, so nothing that the person writes is kept. Check the card, and restart the computer."

Job = Callable[[], None]


class Disk:
    """A job that fails is tried again until it works, or a newer one of its name replaces it."""

    def __init__(self) -> None:
        self.fault = ""  # names all that cannot be saved
        self._jobs: dict[str, tuple[float, Job]] = {}
        self._failures: dict[str, str] = {}  # by name, why
        self._changed = threading.Condition()
        self._stopping = False
        self._began_s = math.inf  # of the job at hand
        self._thread = threading.Thread(target=self._run, name="disk", daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def trouble(self) -> str:
        """Return a fault's words if the thread has died or hangs, which it cannot report for itself."""
        has_died = self._thread.ident is not None and not self._thread.is_alive() and not self._stopping
        return _STUCK if has_died or time.monotonic() - self._began_s > _STUCK_S else ""

    def put(self, name: str, job: Job, within_s: float = 0.0) -> None:
        """Queue a job. `name` says in a fault what could not be saved. A delay lets many changes share one write."""
        with self._changed:
            due_s, waiting = time.monotonic() + within_s, self._jobs.get(name)
            self._jobs[name] = (min(due_s, waiting[0]) if waiting else due_s, job)
            if not waiting or due_s < waiting[0]:
                self._changed.notify_all()

    def flush(self, limit_s: float = _STUCK_S) -> None:
        """Return once all that waits has been tried, the time is up, or the disk hangs."""
        tried = threading.Event()
        with self._changed:
            self._jobs = {name: (0.0, job) for name, (_, job) in self._jobs.items() if name}
            self.put("", tried.set)  # Jobs run in order.
        if self._thread.is_alive() and not self.trouble:
            tried.wait(limit_s)

    def stop(self) -> None:
        """End the thread, after one last try of each waiting job."""
        with self._changed:
            self._stopping = True
            self._changed.notify_all()
        if self._thread.is_alive():
            self._thread.join(timeout=10)

    def _run(self) -> None:
        while due := self._take_due():
            for name, job in due.items():
                self._try(name, job)
            self.fault = self._words()

    def _words(self) -> str:
        by_cause: dict[str, list[str]] = {}
        for name, cause in self._failures.items():
            by_cause.setdefault(cause, []).append(name)
        return " ".join(f"Cannot save {', '.join(names)}{cause}" for cause, names in by_cause.items())

    def _take_due(self) -> dict[str, Job]:
        """Wait for jobs that are due. The result is empty only when there will be no more."""
        with self._changed:
            while True:
                now_s = math.inf if self._stopping else time.monotonic()
                due = [name for name, (due_s, _) in self._jobs.items() if due_s <= now_s]
                if due or self._stopping:
                    return {name: self._jobs.pop(name)[1] for name in due}
                self._changed.wait(min((due_s - now_s for due_s, _ in self._jobs.values()), default=None))

    def _try(self, name: str, job: Job) -> None:
        self._began_s = time.monotonic()
        try:
            job()
            self._failures.pop(name, None)
        except (OSError, InputError) as error:
            self._failures[name] = f": {reason(error)}. A restart would lose that. Make room, or check the card."
            with self._changed:
                if not self._stopping:
                    self._jobs.setdefault(name, (time.monotonic() + _RETRY_S, job))
        except Exception as error:  # A mistake of ours must not cost every later write. Its words may quote a text.
            log.error("%s while saving %s", type(error).__name__, name)
            self._failures[name] = ", through a mistake in p300d. See the log."
        self._began_s = math.inf
