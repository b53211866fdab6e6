"""Gathers the devices that announce themselves on the broker, for the caregiver to pick from."""

import contextlib
import json
import secrets
import select
import time
from collections.abc import Iterable, Mapping

from p300d.caregiver.sentences import refusal
from p300d.config.schema import Config
from p300d.devices import discovery, entities, tasmota, zigbee2mqtt
from p300d.devices.commands import NONSENSE, Announced
from p300d.errors import InputError
from p300d.home.connection import BrokerError, Connection

_QUIET_S, _LONGEST_S = 0.3, 5.0
_MOST_DEVICES = 2000


def announcements(config: Config) -> dict[str, bytes]:
    """Fetch the retained announcements on a separate connection, so that a long list never delays a command."""
    prefix = f"p300d/{config.name}/"
    retained: dict[str, bytes] = {}
    topics = [*zigbee2mqtt.ANNOUNCES_ON, tasmota.ANNOUNCES_ON, *discovery.ANNOUNCES_ON, f"{prefix}entity/+/state"]
    try:
        connection = Connection(config.mqtt, "p300d" + secrets.token_hex(9), prefix, None)
        with contextlib.closing(connection):
            ends_s, quiet_s, asked = time.monotonic() + _LONGEST_S, _LONGEST_S, False
            while connection.buffered or select.select([connection.socket], [], [], min(quiet_s, 1.0))[0]:
                messages, answered = connection.exchange()
                retained |= {message.topic: bytes(message.payload) for message in messages}
                if connection.accepted and not asked:
                    asked = bool(connection.subscribe(topics))
                quiet_s = _QUIET_S if answered else quiet_s
                if time.monotonic() > ends_s:
                    break
    except (BrokerError, InputError):  # Their words name the broker, so they are not passed on.
        raise refusal("no devices") from None
    return retained


def devices_in(retained: Mapping[str, bytes]) -> list[Announced]:
    """List the usable devices by name. An announcement that makes no sense is passed over."""
    found: list[Announced] = []
    bridges = zigbee2mqtt.bridges_in(retained)
    for base in bridges:
        found += zigbee2mqtt.announced(base, retained)
    known_otherwise = tuple(f"{base}/" for base in ("p300d", *bridges))
    for topic, payload in retained.items():
        with contextlib.suppress(*NONSENSE):
            found += _announced(topic, payload, known_otherwise)
    for lock in (device for device in found if device.kind == "lock"):
        for keys in lock.actions.values():
            keys["confirm"] = True
    usable = (device for device in found if device.actions and isinstance(device.name, str))
    return sorted(usable, key=lambda device: device.name.casefold())[:_MOST_DEVICES]


def _announced(topic: str, payload: bytes, known_otherwise: tuple[str, ...]) -> Iterable[Announced]:
    match topic.split("/"):
        case ["tasmota", "discovery", _, "config"]:
            return tasmota.announced(json.loads(payload))
        case ["homeassistant", kind, *_, "config"]:
            return discovery.announced(kind, json.loads(payload), known_otherwise)
        case ["p300d", _, "entity", _, "state"] if payload:
            return [entities.announced(topic)]
    return ()
