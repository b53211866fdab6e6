"""Moves a cover for a few seconds and then stops it. The cover may be a bed, so the stop has three ways to arrive.

We send it. It is also the last will of a connection of its own, which is made before anything moves, so that the
broker sends it if p300d is killed or cut off. And if the broker itself went meanwhile, with p300d or alone, the stop
is repeated once it is back, until the device has had time to join it again.
"""

import contextlib
import hashlib
import math
import queue
import secrets
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from p300d.errors import InputError
from p300d.home.broker import BrokerLink
from p300d.home.connection import BrokerError, Connection, Will
from p300d.home.delivery import LIFETIME_S, SEND_WITHIN_S, Message
from p300d.menus import Fate

_RETRY_S, _LONGEST_TRAVEL_S = 0.1, 120.0
_LOOKS_EVERY_S = 0.02
_REPEATS_EVERY_S, _REJOINED_WITHIN_S = 1.0, 20.0  # By default, Tasmota tries to join every 10 s.
MOVING_MARK = "moving-"  # An empty file that begins so stands for a stop that is still owed.

Stop = tuple[float, Message]  # It goes out this many seconds after the move.


class _Guard(Connection):
    keepalive_s = 2  # The broker publishes the will after 1.5 times this.


class Steps:
    """Each step has a thread, so `deliver` does not block."""

    def __init__(self, link: BrokerLink) -> None:
        self._link, self._ending = link, threading.Event()
        self._threads: list[threading.Thread] = []
        self._folder: Path | None = None
        self._under_way: list[Sequence[Stop]] = []

    def resume(self, folder: Path, stops: Iterable[Message]) -> None:
        """Mark each step in that folder from now on, and send those of these stops that a crash has left owed."""
        self._folder = folder
        for stop in set(stops):
            with contextlib.suppress(OSError):
                if (mark := self._mark(stop)) and time.time() - mark.stat().st_mtime < _LONGEST_TRAVEL_S:
                    self._start(partial(self._insist, [stop]))

    def deliver(
        self, messages: Sequence[Message], stops: Sequence[Stop], chosen_s: float, on_settled: Callable[[Fate], None]
    ) -> None:
        """Send the messages as the link does, and then each stop in its time."""
        if not self._link.up:
            on_settled(Fate.UNSENT)
            return
        self._start(partial(self._run, messages, sorted(stops), chosen_s, on_settled))

    def end(self) -> None:
        """Stop whatever is moving, now."""
        self._ending.set()
        for thread in self._threads:
            thread.join(2 * LIFETIME_S)

    def _start(self, work: Callable[[], None]) -> None:
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]

    def _run(
        self, messages: Sequence[Message], stops: Sequence[Stop], chosen_s: float, on_settled: Callable[[Fate], None]
    ) -> None:
        owed = [stop for _, stop in stops]
        self._under_way.append(stops)
        self._note(owed, Path.touch)
        is_surely_still = self._step(messages, stops, chosen_s, on_settled)
        self._under_way.remove(stops)
        if is_surely_still:
            self._note(owed, Path.unlink)
        else:
            self._insist(owed)

    def _step(
        self, messages: Sequence[Message], stops: Sequence[Stop], chosen_s: float, on_settled: Callable[[Fate], None]
    ) -> bool:
        """Move and stop, and say whether nothing moved or else the broker was there throughout."""
        guards, fate = [], Fate.UNSENT
        with contextlib.suppress(BrokerError, InputError):
            for _, stop in stops:
                name, will = "p300d" + secrets.token_hex(9), Will(*stop, retain=False)
                guards.append(_Guard(self._link.settings, name, self._link.prefix, will))
            if self._keep(guards, chosen_s + SEND_WITHIN_S, lambda: all(guard.accepted for guard in guards)):
                fate = self._sent(messages, chosen_s)
        moved_s = time.monotonic()
        on_settled(fate)
        if fate is Fate.UNSENT:
            for guard in guards:
                guard.close()
            return True
        if fate is Fate.SENT:  # A move that is in doubt may have begun long ago, and is stopped at once.
            with contextlib.suppress(BrokerError):
                for after_s, _ in stops:
                    self._keep(guards, moved_s + after_s, lambda: False)
                    guards.pop(0).abort()
        for guard in guards:
            guard.abort()
        return self._sent([stop for _, stop in stops], time.monotonic()) is Fate.SENT and not guards

    def _insist(self, stops: Sequence[Message]) -> None:
        """Repeat stops that the device may have missed. A late stop does no harm, but none cuts a new step short."""
        travelled_s, rejoined_s = time.monotonic() + _LONGEST_TRAVEL_S, math.inf
        while (now_s := time.monotonic()) < min(travelled_s, rejoined_s):
            self._note(stops, partial(Path.touch, exist_ok=False))  # A new step takes the mark away as it ends.
            moving = {stop for step in list(self._under_way) for _, stop in step}
            due = [stop for stop in stops if stop not in moving]
            if is_out := bool(due) and self._sent(due, now_s) is Fate.SENT:
                rejoined_s = min(rejoined_s, now_s + _REJOINED_WITHIN_S)
            if self._ending.wait(_REPEATS_EVERY_S if is_out else _RETRY_S):
                return
        self._note(stops, Path.unlink)

    def _mark(self, stop: Message) -> Path | None:
        name = hashlib.sha256(repr(stop).encode()).hexdigest()[:16]
        return self._folder / f"{MOVING_MARK}{name}" if self._folder else None

    def _note(self, stops: Sequence[Message], change: Callable[[Path], None]) -> None:
        """A card that cannot be written must not keep the person from moving their bed."""
        for mark in filter(None, map(self._mark, stops)):
            with contextlib.suppress(OSError):
                change(mark)

    def _keep(self, guards: Sequence[Connection], until_s: float, is_done: Callable[[], bool]) -> bool:
        """Keep the connections alive until that time, and say whether `is_done` came true before it."""
        while not self._ending.is_set() and time.monotonic() < until_s:
            guards[0].wait(_LOOKS_EVERY_S)
            for guard in guards:
                guard.exchange()
            if is_done():
                return True
        return False

    def _sent(self, messages: Sequence[Message], chosen_s: float) -> Fate:
        fate: queue.SimpleQueue[Fate] = queue.SimpleQueue()
        self._link.deliver(messages, chosen_s, fate.put)
        return fate.get()
