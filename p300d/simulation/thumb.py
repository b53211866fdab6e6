"""Simulates switch access by one weak movement, which answers what the panel shows, late and not always."""

import math

import numpy as np

from p300d.simulation.panel import SimulatedPanel
from p300d.simulation.person import Person

_REACTS_S = (0.4, 1.0)
_TRIES_AGAIN_S = 1.2  # after a press that came to nothing
_STILL_S = 2.5  # without a ring or a flash: it must be waiting for a press


class Thumb:
    def __init__(self, seed: int = 0, misses: float = 0.1, strays_per_minute: float = 1.0) -> None:
        self._rng, self._misses = np.random.default_rng([seed, 3]), misses
        self._between_strays_s = 60 / strays_per_minute if strays_per_minute else math.inf
        self._due_s = self._strays_s = math.inf
        self._ready_s = self._moved_s = -math.inf
        self._answered: tuple[int, ...] = ()

    def presses(self, person: Person, panel: SimulatedPanel, now_s: float) -> bool:
        if self._strays_s == math.inf:
            self._strays_s = now_s + self._rng.exponential() * self._between_strays_s
        self._watch(person, panel, now_s)
        if now_s >= self._strays_s:
            self._strays_s = math.inf
            return True
        if now_s < self._due_s:
            return False
        self._due_s, self._ready_s = math.inf, now_s + _TRIES_AGAIN_S
        return bool(self._rng.random() >= self._misses)

    def _watch(self, person: Person, panel: SimulatedPanel, now_s: float) -> None:
        marked, wanted = panel.marked(now_s), person.aim_by_hand(now_s)
        if marked or panel.next_onset_s < math.inf or panel.state not in ("ready", "asleep"):
            self._moved_s = now_s
        if marked != self._answered:
            self._ready_s = -math.inf
        must_be_stirred = panel.state == "asleep" or now_s - self._moved_s > _STILL_S
        is_called_for = not person.content if must_be_stirred else wanted in marked
        if is_called_for and self._due_s == math.inf and now_s >= self._ready_s:
            self._due_s, self._answered = now_s + self._rng.uniform(*_REACTS_S), marked
