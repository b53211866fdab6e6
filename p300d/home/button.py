"""Listens to a wireless button on two connections, and passes on its motions and whether it is well."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from p300d.config.schema import SwitchSettings
from p300d.devices.button_families import can_hold
from p300d.devices.button_reader import Motion, Move, Reader, Wiring
from p300d.devices.buttons import (
    Condition,
    battery_in,
    battery_topic,
    is_offline,
    list_topics,
    presence_topics,
    words_announced,
)
from p300d.home.broker import BrokerLink
from p300d.home.complaints import Complaint
from p300d.home.connection import SILENCE_S
from p300d.home.patient_link import PatientLink

log = logging.getLogger(__name__)

_MISSED_AFTER_S = SILENCE_S + 0.5  # by then the first connection has either brought it too, or been reset
_MATCHED_WITHIN_S = 150.0
_MOST_UNMATCHED = 1000


class _Heard(NamedTuple):
    digest: int  # of the message
    at_s: float
    moves: list[Move]


class Button:
    """The callbacks may come on any thread. A retained message is never a motion. The owner runs `patient_link`.

    `on_condition` also gets whether the button can tell of a hold, or None while that is not known.
    """

    def __init__(
        self, link: BrokerLink, on_move: Callable[[Move], None], on_condition: Callable[[Condition, bool | None], None]
    ) -> None:
        self.patient_link = PatientLink(link, self._hear_late, self._hear_list)
        self._link, self._on_move, self._on_condition = link, on_move, on_condition
        self._echo_topic = link.prefix + "echo"
        self._callbacks: list[tuple[str, Callable[[bytes], None]]] = []
        self._unknown_word = Complaint(log)
        self._lock = threading.Lock()  # It guards the readers, and what is unmatched.
        self._reporting = threading.Lock()  # Without it, an older report could overtake a newer one.
        self._reported: tuple[Condition, bool | None] = ("fine", None)
        self._topic = ""
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._reader, self._late_reader = Reader(self._topic, self._complain), Reader(self._topic)
        # These are the messages that only one connection has brought, by whether that was the patient link.
        self._unmatched: dict[bool, list[_Heard]] = {False: [], True: []}
        # For the first and the second switch, these were last passed on, and last brought by the patient link.
        self._last_edge: dict[bool, Motion] = {False: "up", True: "up"}
        self._last_late = dict(self._last_edge)
        self._echo_asked_s: float | None = None
        self._offline: set[str] = set()  # the topics that say so
        self._battery: Condition = "fine"
        self._can_hold: bool | None = None

    def follow(self, settings: SwitchSettings) -> None:
        """Listen to the button that the settings name, if any."""
        if settings.topic != self._topic:
            self._listen_on(settings.topic)
        wiring = Wiring(settings.input, settings.second_input, settings.help_after_s)
        with self._lock:
            if wiring.input != self._reader.wiring.input:
                self._can_hold = can_hold(words, wiring.input) if (words := self._reader.announced) else None
            self._reader.wiring = self._late_reader.wiring = wiring
        self._report()

    def _listen_on(self, topic: str) -> None:
        for each, callback in self._callbacks:
            self._link.unsubscribe(each, callback)
        with self._lock:
            self._topic, self._callbacks = topic, []
            self._start_afresh()
        # A list of devices can run to megabytes. On the first connection, it would hold up a command.
        self.patient_link.topics = (topic, *list_topics(topic)) if topic else ()
        if topic:
            states = [(each, partial(self._hear_presence, each)) for each in presence_topics(topic)]
            events = [(topic, self._hear), (self._echo_topic, self._hear_echo)]
            self._callbacks = [*states, (battery_topic(topic), self._hear_battery), *events]
            for each, callback in self._callbacks:
                self._link.subscribe(each, callback, retained=(each, callback) not in events)

    def take_announced(self, words: frozenset[str]) -> None:
        """Read the button by the words that it is announced to send."""
        with self._lock:
            self._reader.announced = self._late_reader.announced = words
            self._can_hold = can_hold(words, self._reader.wiring.input) if words else self._can_hold
        self._report()

    def look_round(self, now_s: float) -> None:
        """Pass on what only time can show. The owner calls this several times a second."""
        with self._lock:
            late = self._unmatched[True]
            missed = [heard for heard in late if now_s - heard.at_s >= _MISSED_AFTER_S]
            del late[: len(missed)]
            if missed or not self._link.up:
                self._reader.note_gap()
            is_doubt_over = self._reader.is_doubt_over(now_s)
            must_ask = is_doubt_over and self._echo_asked_s is None
            self._echo_asked_s = now_s if must_ask else self._echo_asked_s if is_doubt_over else None
        if must_ask:  # Silence shows that a press was no hold only if the broker has not stalled meanwhile.
            self._link.publish(self._echo_topic, str(now_s))
        for is_second in (False, True):
            motions = {move.motion for heard in missed for move in heard.moves if move.is_second == is_second}
            self._pass_on_missed(motions, now_s, is_second=is_second)

    def _pass_on_missed(self, motions: set[Motion], now_s: float, *, is_second: bool) -> None:
        """Pass on what only the patient link brought. Its timing is lost, so a possible hold calls for help."""
        if "down" in motions and self._last_late[is_second] == "down":  # A switch that stays down must be noticed.
            self._pass_on(Move("down", now_s, is_second))
        if "hold" in motions or "down" in motions:
            self._pass_on(Move("hold", now_s, is_second))
        elif "up" in motions and self._last_edge[is_second] == "down":  # The switch would seem stuck otherwise.
            self._pass_on(Move("up", now_s, is_second))

    def _hear(self, payload: bytes) -> None:
        for move in self._read(payload, is_patient=False):
            self._pass_on(move)

    def _hear_late(self, payload: bytes) -> None:
        moves = self._read(payload, is_patient=True)
        self._last_late |= {move.is_second: move.motion for move in moves}
        if not moves:
            self._hear_battery(payload)

    def _hear_echo(self, payload: bytes) -> None:
        with self._lock:
            asked_s = self._echo_asked_s
            if asked_s is None or payload != str(asked_s).encode():
                return
            presses, self._echo_asked_s = self._reader.presses_by(asked_s), None
        for press in presses:
            self._pass_on(press)

    def _hear_list(self, topic: str, payload: bytes) -> None:
        if words := words_announced(self._topic, {topic: payload}):
            self.take_announced(words)

    def _read(self, payload: bytes, *, is_patient: bool) -> list[Move]:
        """Each message usually comes twice, once by each connection, and either may be first."""
        with self._lock:
            now_s, reader = time.monotonic(), self._late_reader if is_patient else self._reader
            heard = _Heard(hash(payload), now_s, reader.moves(payload, now_s))
            # What came while the patient link was not listening has no twin, and must not swallow a later call.
            from_s = max(now_s - _MATCHED_WITHIN_S, min(self.patient_link.listens_since_s, now_s - _MISSED_AFTER_S))
            self._unmatched[False] = [each for each in self._unmatched[False][-_MOST_UNMATCHED:] if each.at_s >= from_s]
            others = self._unmatched[not is_patient]
            if twin := next((each for each in reversed(others) if each.digest == heard.digest), None):
                others.remove(twin)
            else:
                self._unmatched[is_patient].append(heard)
        return heard.moves

    def _pass_on(self, move: Move) -> None:
        """A press shows that the button is there, and has some life left, whatever it has said of itself."""
        if move.motion in ("down", "up"):
            self._last_edge[move.is_second] = move.motion
        if move.motion in ("down", "hold") and not move.is_second:
            self._can_hold = True
        self._offline, self._battery = set(), "low" if self._battery == "flat" else self._battery
        self._report()
        self._on_move(move)

    def _hear_presence(self, topic: str, payload: bytes) -> None:
        self._offline = self._offline | {topic} if is_offline(payload) else self._offline - {topic}
        self._report()

    def _hear_battery(self, payload: bytes) -> None:
        self._battery = battery_in(payload, alone=battery_topic(self._topic).endswith("/battery")) or self._battery
        self._report()

    def _report(self) -> None:
        with self._reporting:
            report = ("gone" if self._offline else self._battery, self._can_hold)
            if report != self._reported:
                self._reported = report
                self._on_condition(*report)

    def _complain(self, words: str) -> None:
        self._unknown_word.make(f"On {self._topic}: {words}")
