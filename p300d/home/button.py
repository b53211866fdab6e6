"""Reads a wireless button for switch access: which messages are a press or a hold, and whether the button is well."""

import logging
import re
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Literal

from p300d.devices.buttons import Condition, battery_in, battery_topic, is_offline, presence_topics
from p300d.home.broker import BrokerLink
from p300d.home.complaints import Complaint
from p300d.home.connection import SILENCE_S
from p300d.home.patient_link import PatientLink

log = logging.getLogger(__name__)

Motion = Literal["down", "up", "press", "hold"]

# Zigbee2MQTT and Tasmota name an "action", old Zigbee2MQTT a "click", and Shelly an "event", each at its own depth.
_NAMED = re.compile(r'"(?:action|click|event)"\s*:\s*"([^"]*)"', re.IGNORECASE)
_COUNT = re.compile(r'"event_cnt"\s*:\s*(\d+)')
# The first that fits counts. A button's number or name may stand before or after the word, as in "1_single".
_WORDS: dict[Motion, str] = {
    "up": r"up|btn_up|.*released?(_.*)?",
    "down": r"down|btn_down|.*initial_press|(on|off|up|down)_press",
    "hold": r"l|brightness_move_(up|down)|(.*_)?(hold|held|long)(_.*)?",
    "press": r"s+|on|(.*_)?(single|double|triple|short|click|press|pressed|push|toggle)(_.*)?",
}
_ENDINGS = ("", "off", "clear", "brightness_stop")  # These only end a motion that has been passed on.
_MISSED_AFTER_S = SILENCE_S + 0.5  # by then the first connection has either brought it too, or been reset
_MATCHED_WITHIN_S = 150.0


class _Reader:
    """Turns the messages that one connection brings into motions of the switch."""

    def __init__(self, on_unknown: Callable[[str], None] = lambda word: None) -> None:
        self._count, self._tells_edges, self._on_unknown = "", False, on_unknown

    def motions(self, payload: bytes) -> list[Motion]:
        text = payload.decode(errors="replace").strip().lower()
        if count := _COUNT.search(text):  # an older Shelly repeats its last event, so only a new number is a press
            is_news, self._count = self._count not in ("", count[1]), count[1]
            if not is_news:
                return []
        motions = []
        for word in dict.fromkeys(_NAMED.findall(text) if text.startswith("{") else [text]):
            motion = next((motion for motion, words in _WORDS.items() if re.fullmatch(words, word[:60])), None)
            self._tells_edges |= motion == "down"
            if motion is None and word not in _ENDINGS:
                self._on_unknown(word)
            elif motion and not (self._tells_edges and motion in ("press", "hold")):  # Those only sum up edges.
                motions.append(motion)
        return motions


class Button:
    """The callbacks may come on any thread. A retained message is never a motion. The owner runs `patient_link`."""

    def __init__(
        self, link: BrokerLink, on_motion: Callable[[Motion], None], on_condition: Callable[[Condition], None]
    ) -> None:
        self.patient_link = PatientLink(link, self._hear_late)
        self._link, self._on_motion, self._on_condition = link, on_motion, on_condition
        self._callbacks: list[tuple[str, Callable[[bytes], None]]] = []
        self._unknown_word = Complaint(log)
        self._lock = threading.Lock()
        self._topic = ""
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._reader, self._late_reader = _Reader(self._complain), _Reader()
        # These are the motions that only one connection has brought, by whether that was the patient link.
        self._unmatched: dict[bool, list[tuple[Motion, float]]] = {False: [], True: []}
        self._last_edge = self._last_late = "up"  # that was passed on, and that the patient link brought
        self._offline: set[str] = set()  # the topics that say so
        self._battery: Condition = "fine"
        self._condition = "fine"

    def follow(self, topic: str) -> None:
        """Listen to the button on `topic`, or to none if that is empty."""
        if topic == self._topic:
            return
        for each, callback in self._callbacks:
            self._link.unsubscribe(each, callback)
        with self._lock:
            self._start_afresh()
        self._on_condition("fine")
        self._topic, self.patient_link.topic, self._callbacks = topic, topic, []
        if topic:
            self._callbacks = [(each, partial(self._hear_presence, each)) for each in presence_topics(topic)]
            self._callbacks.append((battery_topic(topic), self._hear_battery))
            for each, callback in self._callbacks:
                self._link.subscribe(each, callback, retained=True)
            self._callbacks.append((topic, self._hear))
            self._link.subscribe(topic, self._hear)

    def pass_on_missed(self, now_s: float) -> None:
        """Pass on what only the patient link brought. Its timing is lost, so a possible hold calls for help."""
        with self._lock:
            late = self._unmatched[True]
            missed = [motion for motion, at_s in late if now_s - at_s >= _MISSED_AFTER_S]
            del late[: len(missed)]
        if "down" in missed and self._last_late == "down":  # A switch that stays down must be noticed.
            self._pass_on("down")
        if "hold" in missed or "down" in missed:
            self._pass_on("hold")
        elif "up" in missed and self._last_edge == "down":  # The switch would seem stuck otherwise.
            self._pass_on("up")

    def _hear(self, payload: bytes) -> None:
        for motion in self._reader.motions(payload):
            self._match(motion, is_patient=False)
            self._pass_on(motion)

    def _hear_late(self, payload: bytes) -> None:
        motions = self._late_reader.motions(payload)
        for motion in motions:
            self._last_late = motion
            self._match(motion, is_patient=True)
        if not motions:
            self._hear_battery(payload)

    def _pass_on(self, motion: Motion) -> None:
        """A press shows that the button is there, and has some life left, whatever it has said of itself."""
        self._last_edge, self._offline = motion if motion in ("down", "up") else self._last_edge, set()
        self._battery = "low" if self._battery == "flat" else self._battery
        self._report()
        self._on_motion(motion)

    def _match(self, motion: Motion, *, is_patient: bool) -> None:
        """Each motion usually comes twice, once by each connection, and either may be first."""
        with self._lock:
            now_s = time.monotonic()
            if not is_patient:
                self._unmatched[False] = [
                    each for each in self._unmatched[False] if now_s - each[1] < _MATCHED_WITHIN_S
                ]
            others = self._unmatched[not is_patient]
            twins = (each for each in reversed(others) if each[0] == motion and now_s - each[1] < _MATCHED_WITHIN_S)
            if twin := next(twins, None):
                others.remove(twin)
            else:
                self._unmatched[is_patient].append((motion, now_s))

    def _hear_presence(self, topic: str, payload: bytes) -> None:
        self._offline = self._offline | {topic} if is_offline(payload) else self._offline - {topic}
        self._report()

    def _hear_battery(self, payload: bytes) -> None:
        self._battery = battery_in(payload, alone=battery_topic(self._topic).endswith("/battery")) or self._battery
        self._report()

    def _report(self) -> None:
        condition = "gone" if self._offline else self._battery
        if condition != self._condition:
            self._condition = condition
            self._on_condition(condition)

    def _complain(self, word: str) -> None:
        self._unknown_word.make(f"Ignored {word[:40]!r} on {self._topic}: it is no word for a press.")
