"""Carries out the app's "Try it": sends an item's commands once, with no selection, and awaits the answer."""

import queue
import threading
import time
from itertools import count

from p300d.engine.devices import ANSWERS_WITHIN_S, Devices
from p300d.engine.effects import Act, DeviceAnswered
from p300d.home.outlet import Home
from p300d.menus import Fate, Item

_WAITS_S, _LOOKS_EVERY_S = ANSWERS_WITHIN_S + 0.5, 0.05


class DeviceTrial:
    """Any thread may run a trial but the main loop, which it would hold up."""

    def __init__(self, home: Home) -> None:
        self._home, self._devices, self._numbers = home, Devices(), count()
        self._reported, self._one_at_a_time = threading.Condition(), threading.Lock()

    def report(self, topic: str, state: str | None) -> None:
        with self._reported:
            self._devices.report(topic, state)
            self._reported.notify_all()

    def run(self, item: Item) -> str:
        """Send the item's commands. Return "unsafe", "unsent", "unsure", "obeyed", "silent", or else "sent"."""
        act = Act(next(self._numbers), item, 1.0, time.monotonic())
        with self._one_at_a_time, self._reported:
            return self._outcome(act)

    def _outcome(self, act: Act) -> str:
        if self._devices.would_toggle_lock(act.item):
            return "unsafe"
        settled: queue.SimpleQueue[Fate] = queue.SimpleQueue()
        self._devices.expect(act, act.chosen_s)
        self._home.send(act.item.commands, settled.put, act.chosen_s)
        while settled.empty():
            self._reported.wait(_LOOKS_EVERY_S)
        fate = settled.get()
        has_left = fate is not Fate.UNSENT
        answers: list[DeviceAnswered] = []
        while has_left and act.item.devices and not answers and time.monotonic() < act.chosen_s + _WAITS_S:
            self._reported.wait(_LOOKS_EVERY_S)
            answers = [answer for _, answer in self._devices.answers(time.monotonic())]
        self._devices.cancel(act.number)
        if answers and answers[0].obeyed:
            return "obeyed"
        return {Fate.UNSENT: "unsent", Fate.UNSURE: "unsure"}.get(fate, "silent" if answers else "sent")
