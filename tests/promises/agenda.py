"""Simulated time, and the wires on which things take time to arrive."""

import heapq
from itertools import count

_MIDNIGHT_S = 1_800_000_000.0  # on the wall clock
_LATENCY_S = 0.003


class Agenda:
    """It stands in for the `time` module too."""

    def __init__(self):
        self.now_s = 0.0
        self.leapt_s = 0.0
        self._due, self._order = [], count()

    def monotonic(self):
        return self.now_s

    def time(self):
        return _MIDNIGHT_S + self.now_s

    @property
    def lived_s(self):
        """The time that was simulated in full. Links count their silences by this, so that a leap breaks none."""
        return self.now_s - self.leapt_s

    def after(self, delay_s, happening, *arguments):
        heapq.heappush(self._due, (self.lived_s + delay_s, next(self._order), happening, arguments))

    def every(self, period_s, happening):
        def again():
            self.after(period_s, again)
            happening()

        self.after(period_s, again)

    def run(self, duration_s, after_each):
        end_s = self.lived_s + duration_s
        while self._due[0][0] <= end_s:
            due_s, _, happening, arguments = heapq.heappop(self._due)
            self.now_s = max(self.now_s, due_s + self.leapt_s)
            happening(*arguments)
            after_each()
        self.now_s = max(self.now_s, end_s + self.leapt_s)

    def leap(self, duration_s):
        """Whatever was due is put off by as much."""
        self.now_s += duration_s
        self.leapt_s += duration_s


class Wire:
    """One direction of a TCP connection. It keeps the order, and holds all that is sent while it `is_stalled`."""

    def __init__(self, agenda, arrive, is_stalled):
        self._agenda, self._arrive, self._is_stalled = agenda, arrive, is_stalled
        self._held, self._is_cut = [], False

    def send(self, *what):
        self._held.append(what)
        if len(self._held) == 1:
            self._agenda.after(_LATENCY_S, self._pass_on)

    def cut(self):
        self._is_cut = True

    def _pass_on(self):
        while self._held and not self._is_cut:
            if self._is_stalled():
                self._agenda.after(0.1, self._pass_on)
                return
            self._arrive(*self._held[0])
            del self._held[0]
