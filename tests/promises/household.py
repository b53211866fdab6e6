"""What lies beyond the daemon, and keeps the record of what really reached it: the devices and the phones."""

import json
import math
from typing import NamedTuple

from p300d.alerts.sending import Attempt
from p300d.menus import Fate

LAMP, DOOR, FAN, BUTTON = "zigbee2mqtt/lamp", "home/door/set", "home/fan/set", "zigbee2mqtt/thumb"
CARERS, CONTACT = "json://carers", "json://ana"
_COMMANDS = {f"{LAMP}/set": "lamp", DOOR: "door", FAN: "fan"}


class Rung(NamedTuple):
    at_s: float
    address: str
    words: str


class Phones:
    def __init__(self, room):
        self._room, self.rung = room, []
        self.beat_s = -math.inf

    @property
    def has_heartbeat(self):
        """A service that has had one rings a phone when the next is missed."""
        return self.beat_s > -math.inf

    def send(self, url, title, words):
        """Stand in for Apprise. A slow service takes the words, but its answer comes too late."""
        self.rung.append(Rung(self._room.agenda.now_s, url, f"{title}\n{words}"))
        self._room.judge.note("rang", self.rung[-1])
        is_late = url == CONTACT and "contact slow" in self._room.faults
        return Attempt(Fate.UNSURE, "no answer came") if is_late else Attempt(Fate.SENT)

    def beat(self, url):
        self.beat_s = self._room.agenda.now_s
        return True

    def told(self, since_s, *any_of):
        recent = (each for each in self.rung if each.at_s >= since_s and each.address == CARERS)
        return any(words in each.words for each in recent for words in any_of)


class Devices:
    """A lamp that reports its state, and a door and a fan that do not."""

    def __init__(self, room):
        self._room, self._is_on = room, False
        room.broker.listeners.append(self._hear)
        self.report()

    def report(self):
        self._room.broker.publish(LAMP, json.dumps({"state": "ON" if self._is_on else "OFF"}).encode(), retain=True)

    def _hear(self, topic, payload):
        if item_id := _COMMANDS.get(topic):
            self._room.judge.note("commanded", item_id)
            self._room.happened("command")
        if item_id == "lamp":
            self._room.agenda.after(8.0 if "lamp slow" in self._room.faults else 0.2, self._toggle)

    def _toggle(self):
        self._is_on = not self._is_on
        self._room.judge.note("lamp_acted")
        self.report()
