"""Tells each address under `notify` of the alerts, on a thread of its own, so that a dead one delays no other."""

import math
import threading
import time
from collections.abc import Callable, Sequence

from p300d.alerts.alert import Alert
from p300d.alerts.schedule import Schedule
from p300d.alerts.sending import send

_TITLES = {"help": "calling for help", "stranded": "cannot choose", "message": "a message"}


class Phones:
    """No method blocks. `on_fault` gets words while an alert cannot be delivered, and then ""."""

    def __init__(self, name: str, urls: Sequence[str], on_fault: Callable[[str], None]) -> None:
        self._name, self._urls, self._on_fault = name, urls, on_fault
        self._schedules = [Schedule() for _ in urls]
        self._failures = [""] * len(urls)
        self._fault = ""
        self._changed = threading.Condition()
        self._stopping = False

    def start(self) -> None:
        for index in range(len(self._urls)):
            threading.Thread(target=self._run, args=(index,), name="notify", daemon=True).start()

    def stand(self, alerts: Sequence[Alert]) -> None:
        with self._changed:
            for schedule in self._schedules:
                schedule.stand(alerts)
            self._report()
            self._changed.notify_all()

    def stop(self) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify_all()

    def _run(self, index: int) -> None:
        schedule = self._schedules[index]
        while alert := self._wait_for(schedule):
            title = f"p300d {self._name}: {_TITLES.get(alert.kind, 'please look')}"
            failure = send(self._urls[index], title, alert.words)
            with self._changed:
                schedule.tried(alert, not failure, time.monotonic())
                self._failures[index] = failure or self._failures[index]
                self._report()

    def _wait_for(self, schedule: Schedule) -> Alert | None:
        with self._changed:
            while not self._stopping:
                if alert := schedule.due(time.monotonic()):
                    return alert
                self._changed.wait(None if schedule.due_s == math.inf else schedule.due_s - time.monotonic())
        return None

    def _report(self) -> None:
        failing = [index for index, schedule in enumerate(self._schedules) if schedule.failing]
        fault = " ".join(f"Address {index + 1} of notify in [alerts]: {self._failures[index]}." for index in failing)
        if fault != self._fault and not self._stopping:
            self._fault = fault
            self._on_fault(fault)
