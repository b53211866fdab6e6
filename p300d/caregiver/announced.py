"""The devices that announce themselves on the broker, each with the actions that it has, as an item's keys."""

import contextlib
import json
import secrets
import select
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.home.connection import BrokerError, Connection

Actions = dict[str, dict[str, Any]]  # by name, the likeliest first

_ZIGBEE, _TASMOTA, _DISCOVERY = "zigbee2mqtt/bridge/devices", "tasmota/discovery/", "homeassistant/"
_QUIET_S, _LONGEST_S = 0.3, 5.0
_MOST_DEVICES = 2000
_DIMMED_PER_CENT = 30
_POWER, _COVER, _LOCK = ("toggle", "on", "off"), ("open", "close", "stop"), ("lock", "unlock")
_ENTITY_ACTIONS = {
    **dict.fromkeys(("light", "switch", "fan", "input_boolean", "humidifier", "siren", "climate"), _POWER),
    **dict.fromkeys(("cover", "valve"), _COVER),
    **dict.fromkeys(("scene", "script"), ("on",)),
    **dict.fromkeys(("button", "input_button"), ("press",)),
    "lock": _LOCK,
    "media_player": (*_POWER, "volume_up", "volume_down", "media_play_pause"),
}
# By Home Assistant's MQTT platform and action: the payload's key, that key's short form, and its default.
_ON_OFF = {"on": ("payload_on", "pl_on", "ON"), "off": ("payload_off", "pl_off", "OFF")}
_PAYLOADS = {
    **dict.fromkeys(("light", "switch", "fan"), _ON_OFF),
    "cover": {
        "open": ("payload_open", "pl_open", "OPEN"),
        "close": ("payload_close", "pl_cls", "CLOSE"),
        "stop": ("payload_stop", "pl_stop", "STOP"),
    },
    "lock": {"lock": ("payload_lock", "pl_lock", "LOCK"), "unlock": ("payload_unlock", "pl_unlk", "UNLOCK")},
    "button": {"press": ("payload_press", "pl_prs", "PRESS")},
}


@dataclass(frozen=True)
class Announced:
    name: str
    source: str
    kind: str
    actions: Actions


def survey(config: Config) -> list[Announced]:
    """On a connection of its own, so that a long list never stands in a command's way."""
    prefix = f"p300d/{config.name}/"
    retained: dict[str, bytes] = {}
    topics = [_ZIGBEE, f"{_TASMOTA}+/config", f"{_DISCOVERY}+/+/config", f"{_DISCOVERY}+/+/+/config"]
    try:
        connection = Connection(config.mqtt, "p300d" + secrets.token_hex(9), prefix, None)
        with contextlib.closing(connection):
            ends_s, quiet_s, asked = time.monotonic() + _LONGEST_S, _LONGEST_S, False
            while connection.buffered or select.select([connection.socket], [], [], min(quiet_s, 1.0))[0]:
                messages, answered = connection.exchange()
                retained |= {message.topic: bytes(message.payload) for message in messages}
                if connection.accepted and not asked:
                    asked = bool(connection.subscribe([*topics, f"{prefix}entity/+/state"]))
                quiet_s = _QUIET_S if answered else quiet_s
                if time.monotonic() > ends_s:
                    break
    except (BrokerError, InputError):  # their words name the broker
        raise InputError("The home's devices cannot be reached just now.") from None
    return devices_in(retained)


def devices_in(retained: Mapping[str, bytes]) -> list[Announced]:
    """An announcement that makes no sense is passed over."""
    found: list[Announced] = []
    for topic, payload in retained.items():
        with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            if topic == _ZIGBEE:
                for device in json.loads(payload):
                    with contextlib.suppress(LookupError, TypeError, AttributeError):
                        found += _zigbee(device)
            elif topic.startswith(_TASMOTA):
                found += _tasmota(json.loads(payload))
            elif topic.startswith(_DISCOVERY):
                found += _discovered(topic.split("/")[1], json.loads(payload), _ZIGBEE in retained)
            elif payload:
                found += _entity(topic.split("/")[-2])
    for lock in (device for device in found if device.kind == "lock"):
        for keys in lock.actions.values():
            keys["confirm"] = True
    usable = (device for device in found if device.actions and isinstance(device.name, str))
    return sorted(usable, key=lambda device: device.name.casefold())[:_MOST_DEVICES]


def _by_shorthand(address: Mapping[str, Any], actions: tuple[str, ...], dims: bool = False) -> Actions:
    dimmed = {"dim": {**address, "brightness": _DIMMED_PER_CENT}} if dims else {}
    return {action: {**address, "action": action} for action in actions} | dimmed


def _zigbee(device: Mapping[str, Any]) -> Iterator[Announced]:
    name = device["friendly_name"]
    for exposed in device["definition"]["exposes"] if not device.get("disabled") else ():
        kind = exposed.get("type")
        settable = {each["name"]: each for each in exposed.get("features", ()) if each.get("access", 0) & 2}
        if kind not in ("light", "switch", "fan", "cover", "lock") or "state" not in settable:
            continue
        state = settable["state"]
        actions = {"cover": _COVER, "lock": _LOCK}.get(kind) or (_POWER if "value_toggle" in state else _POWER[1:])
        if state["property"] == "state":
            yield Announced(
                name, "Zigbee2MQTT", kind, _by_shorthand({"zigbee2mqtt": name}, actions, "brightness" in settable)
            )
        else:  # one of several relays, or a child lock
            topic, part = f"zigbee2mqtt/{name}/set", state["property"]
            keys = {each: {"topic": topic, "payload": json.dumps({part: each.upper()})} for each in actions}
            yield Announced(f"{name} {exposed.get('endpoint') or part}", "Zigbee2MQTT", kind, keys)


def _tasmota(device: Mapping[str, Any]) -> Iterator[Announced]:
    kinds = {1: "switch", 2: "light", 3: "cover"}
    relays = [(number, kinds[kind]) for number, kind in enumerate(device["rl"], 1) if kind in kinds]
    shutters = [number for number, kind in relays if kind == "cover"][::2]  # each takes two relays
    parts = {"%prefix%": device["tp"][0], "%topic%": device["t"], "%hostname%": device.get("hn", "")}
    base = device["ft"].replace("%id%", device.get("mac", "")[-6:])
    for placeholder, value in parts.items():
        base = base.replace(placeholder, value)
    for number, kind in relays:
        if kind == "cover" and number not in shutters:
            continue
        own = shutters.index(number) + 1 if kind == "cover" else number
        name = device["fn"][number - 1] if device["fn"][number - 1] not in (None, "Tasmota") else device["dn"]
        if base == f"cmnd/{device['t']}/":
            address = {"tasmota": device["t"]} | ({"relay": own} if len(relays) > 1 else {})
            actions = _by_shorthand(
                address, _COVER if kind == "cover" else _POWER, kind == "light" and device["lt_st"] > 0
            )
        elif kind == "cover":
            actions = {each: {"topic": f"{base}Shutter{each.title()}{own}"} for each in _COVER}
        else:
            actions = {each: {"topic": f"{base}POWER{own}", "payload": each.upper()} for each in _POWER}
        yield Announced(name, "Tasmota", kind, actions)


def _discovered(kind: str, config: Mapping[str, Any], has_zigbee_list: bool) -> Iterator[Announced]:
    def get(key: str, short: str, default: Any = None) -> Any:
        return config.get(key, config.get(short, default))

    def topic(key: str, short: str) -> str:
        return str(get(key, short) or "").replace("~", config.get("~", "~"))

    if kind == "device":
        for part in get("components", "cmps").values():
            yield from _discovered(part.get("platform") or part.get("p"), {**config, **part}, has_zigbee_list)
        return
    command, state = topic("command_topic", "cmd_t"), topic("state_topic", "stat_t")
    is_known_otherwise = command.startswith("p300d/") or (has_zigbee_list and command.startswith("zigbee2mqtt/"))
    needs_home_assistant = get("command_template", "cmd_tpl") or config.get("schema") == "template"
    if not command or is_known_otherwise or needs_home_assistant or get("entity_category", "ent_cat"):
        return
    actions: Actions = {}
    for action, key in _PAYLOADS.get(kind, {}).items():
        payload = json.dumps({"state": key[2]}) if config.get("schema") == "json" else get(*key)
        if payload is not None:
            actions[action] = {"topic": command, "payload": str(payload)} | ({"state_topic": state} if state else {})
    names = dict.fromkeys(filter(None, (get("device", "dev", {}).get("name"), config.get("name"))))
    yield Announced(" ".join(names) or command, "MQTT", kind, actions)


def _entity(entity_id: str) -> Iterator[Announced]:
    kind, _, name = entity_id.partition(".")
    actions = _by_shorthand({"entity": entity_id}, _ENTITY_ACTIONS.get(kind, ()), kind == "light")
    yield Announced(name.replace("_", " "), "Home Assistant", kind, actions)
