"""Doorbells and buttons that the home announces. Each way of pressing one has the keys of an [[event]]."""

import contextlib
import json
from collections.abc import Mapping

from p300d.devices import discovery, zigbee2mqtt
from p300d.devices.announcements import NONSENSE, Announced


def buttons_in(retained: Mapping[str, bytes]) -> list[Announced]:
    bridges = zigbee2mqtt.bridges_in(retained)
    found = [button for base in bridges for button in zigbee2mqtt.buttons(base, retained)]
    known_otherwise = tuple(f"{base}/" for base in ("p300d", *bridges))
    for topic, payload in retained.items():
        with contextlib.suppress(*NONSENSE):
            if topic.startswith("homeassistant/"):
                found += discovery.buttons(topic.split("/")[1], json.loads(payload), known_otherwise)
    usable = (button for button in found if button.actions and isinstance(button.name, str))
    return sorted(usable, key=lambda button: button.name.casefold())
