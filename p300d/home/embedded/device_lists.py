"""Keeps Zigbee2MQTT's lists of devices, which it sends only once, and which an embedded broker forgets when it ends.

They alone are kept. A retained command would be obeyed again, and a retained state may no longer be true.
"""

import json
from collections.abc import Callable, Mapping

from paho.mqtt.client import topic_matches_sub

from p300d.devices.zigbee2mqtt import ANNOUNCES_ON

MOST_LISTS, LIMIT_BYTES = 16, 6 * 2**20
_NEW_WITHIN_S, _CHANGED_WITHIN_S = 1.0, 600.0  # Saving waits so long, to spare the card.


class DeviceLists:
    """Only the broker's thread uses this. `keep` gets all the lists by topic, and how long their saving may wait."""

    patterns = ANNOUNCES_ON

    def __init__(self, kept: Mapping[str, str], keep: Callable[[Mapping[str, str], float], None]) -> None:
        self.lists = {topic: text for topic, text in kept.items() if self.is_for(topic) and _is_list(text)}
        self._keep = keep

    def is_for(self, topic: str) -> bool:
        return topic.endswith(("/devices", "/groups")) and any(topic_matches_sub(each, topic) for each in self.patterns)

    def hear(self, topic: str, payload: bytes) -> None:
        text = payload.decode(errors="replace")
        if text == self.lists.get(topic, "") or (text and not _is_list(text)):
            return
        lists = {name: listed for name, listed in (self.lists | {topic: text}).items() if listed}
        if len(lists) <= MOST_LISTS and len(json.dumps(lists)) <= LIMIT_BYTES:
            self._keep(lists, _CHANGED_WITHIN_S if topic in self.lists else _NEW_WITHIN_S)
            self.lists = lists


def _is_list(text: str) -> bool:
    return text.startswith("[") and text.rstrip().endswith("]")  # parsing megabytes would hold up a command
