"""Takes the words out of a wireless button's messages, and leaves out whatever only repeats an earlier message."""

import contextlib
import json
import math
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from p300d.devices.commands import NONSENSE, Json

Dialect = Literal["zigbee", "tasmota", "shelly", "plain"]

SOS = "sos"
_LONGEST_WORD = 60
_EVENTS_REMEMBERED = 32
_SOS_STANDS_S = 60.0
# Zigbee2MQTT names an "action", or of old a "click". Other firmware may put one of these at any depth.
_NAMED = re.compile(r'"(?:action|click|event|event_type)"\s*:\s*"([^"]*)"')


@dataclass(frozen=True)
class Said:
    dialect: Dialect
    word: str
    input: str = ""  # where the message names it apart from the word
    clock_s: float | None = None  # by the device's own clock
    age_s: float = 0.0  # when the message was sent


class Messages:
    """Reads the messages that one connection brings from one topic."""

    def __init__(self, topic: str) -> None:
        self._bare_dialect: Dialect = "zigbee" if topic.endswith("/action") else "plain"
        self._count: object = None
        self._events: deque[Said] = deque(maxlen=_EVENTS_REMEMBERED)
        self._sos_s, self._ends_sos, self._has_gap = -math.inf, False, False

    def note_gap(self) -> None:
        """Messages may have been lost, so what the last one said may no longer stand."""
        self._sos_s, self._has_gap = -math.inf, True

    def words(self, payload: bytes, now_s: float) -> list[Said]:
        text = payload.decode(errors="replace").strip().lower()
        found = [] if text.startswith("{") else [Said(self._bare_dialect, text)]
        if not found:
            with contextlib.suppress(*NONSENSE, OverflowError):
                found.extend(self._in_json(json.loads(text), text, now_s))
        return [replace(said, word=said.word[:_LONGEST_WORD]) for said in dict.fromkeys(found) if said.word]

    def _in_json(self, fields: Json, text: str, now_s: float) -> Iterator[Said]:
        if "sos" in fields and self._is_new_sos(fields["sos"] in (True, "on", "true"), now_s):
            yield Said("zigbee", SOS)
        numbered = [key for key in fields if re.fullmatch(r"(button|switch)\d+", key) and type(fields[key]) is dict]
        if "event_cnt" in fields:
            yield from self._counted(str(fields["event"]), fields["event_cnt"])
        elif "params" in fields:
            yield from self._listed(fields["params"].get("events", ()))
        elif numbered:
            yield from (Said("tasmota", str(fields[key]["action"]), key) for key in numbered)
        else:
            yield from (Said("zigbee", word) for word in _NAMED.findall(text))

    def _is_new_sos(self, is_on: bool, now_s: float) -> bool:
        """Every report repeats this state. But a pendant that has never ended one must still be able to call again."""
        stands_s = math.inf if self._ends_sos else _SOS_STANDS_S
        is_new = is_on and now_s - self._sos_s >= stands_s
        self._ends_sos |= not is_on
        self._sos_s = now_s if is_new else self._sos_s if is_on else -math.inf
        return is_new

    def _counted(self, word: str, count: object) -> Iterator[Said]:
        """A first-generation Shelly repeats its last event every 30 s, so only a new number is news."""
        is_news = self._count not in (None, count)
        may_be_old = self._has_gap and "l" not in word  # A late hold still calls, but a late press must not choose.
        self._count, self._has_gap = count, False
        if is_news and not may_be_old:
            yield Said("shelly", word)

    def _listed(self, events: list[Json]) -> Iterator[Said]:
        """A later Shelly may send several events at once, each with its own time."""
        times_s = [float(event.get("ts") or 0) for event in events]
        for event, clock_s in zip(events, times_s, strict=True):
            is_timed = 0 < clock_s < math.inf
            name = str(event.get("idx", event.get("id", "")))  # A Bluetooth remote has one id, and numbers its keys.
            said = Said("shelly", str(event["event"]), name, clock_s if is_timed else None)
            if not is_timed:
                yield said
            elif said not in self._events:
                self._events.append(said)
                yield replace(said, age_s=max(each for each in times_s if each < math.inf) - clock_s)
