"""Listens for what devices report of themselves, in each maker's words."""

import contextlib
import json
from collections.abc import Callable
from functools import partial

from p300d.home.broker import BrokerLink
from p300d.menus import Menus, all_items

_STATES = {
    "on": "on true playing paused idle buffering heat cool heat_cool auto dry fan_only",
    "off": "off false standby",
    "open": "open opened",
    "closed": "closed close",
    "opening": "opening",
    "closing": "closing",
    "locked": "locked lock",
    "unlocked": "unlocked unlock not_fully_locked",
}
_STATE_OF = {word: state for state, words in _STATES.items() for word in words.split()}
_UNREACHABLE = ("unavailable", "offline", "")
_STATE_KEYS = ("lock_state", "state", "output", "ison", "POWER")
_POSITION_KEYS = ("position", "current_pos")


def read_state(payload: bytes, is_cover: bool) -> str | None:
    """One of our words; empty for a report that we have none for; None where the device cannot be reached."""
    text = payload.decode(errors="replace").strip()
    report: object = text
    with contextlib.suppress(ValueError, RecursionError):
        report = json.loads(text)
    values = [report]
    if isinstance(report, dict):
        values = [report.get(key) for key in (*_STATE_KEYS, *_POSITION_KEYS)]
        is_cover |= any(key in report for key in _POSITION_KEYS)
    for value in values:
        if isinstance(value, str | bool) and (word := str(value).lower()) in _STATE_OF:
            return _STATE_OF[word]
        if is_cover and isinstance(value, int | float) and 0 <= value <= 100:
            return "open" if value else "closed"
    return None if text.lower() in _UNREACHABLE else ""


class StateListener:
    """`on_report` gets a Device's `state_topic` and its state, on the broker's thread. No device is asked anything."""

    def __init__(self, link: BrokerLink, on_report: Callable[[str, str | None], None]) -> None:
        self._link, self._on_report = link, on_report
        self._callbacks: dict[tuple[str, str, bool], Callable[[bytes], None]] = {}
        self.heard: dict[str, bool] = {}  # by state topic: False where it was last said to be out of reach

    def follow(self, menus: Menus) -> None:
        """Those followed already are left alone: the broker would repeat every state that it holds."""
        wanted = {}
        for command in (command for item in all_items(menus) for command in item.commands):
            if (device := command.device) and device.state_topic:
                topic = (self._link.prefix if command.for_entity else "") + device.state_topic
                wanted[topic] = (topic, device.state_topic, device.kind == "cover")
        for key in self._callbacks.keys() - wanted.values():
            self._link.unsubscribe(key[0], self._callbacks.pop(key))
        for topic, key in wanted.items():
            if key not in self._callbacks:
                self._callbacks[key] = partial(self._hear, *key[1:])
                self._link.subscribe(topic, self._callbacks[key], retained=True)

    def stop(self) -> None:
        self.follow({})

    def _hear(self, state_topic: str, is_cover: bool, payload: bytes) -> None:
        state = read_state(payload, is_cover)
        self.heard[state_topic] = state is not None
        self._on_report(state_topic, state)
