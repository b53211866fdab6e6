"""Reads devices that announce themselves by Home Assistant's MQTT discovery. Each becomes an item with plain topics."""

import json
import re
from collections.abc import Iterator
from typing import Any

from p300d.devices.commands import Actions, Announced, Json
from p300d.devices.plain import item_keys

ANNOUNCES_ON = ("homeassistant/+/+/config", "homeassistant/+/+/+/config")
_SHORT = {  # a key may be given with each of its words cut short
    **{"payload": "pl", "state": "stat", "command": "cmd", "position": "pos", "availability": "avty"},
    **{"topic": "t", "template": "tpl", "value": "val", "available": "avail", "entity": "ent", "category": "cat"},
    **{"close": "cls", "closed": "clsd", "unlock": "unlk", "press": "prs", "jammed": "jam"},
    **{"device": "dev", "components": "cmps", "platform": "p", "class": "cla"},
}
# Each platform has these actions and states. Unless a device names its own word for one, ours is used.
_PLATFORMS = {
    **dict.fromkeys(("light", "switch", "fan"), (("on", "off"), ("on", "off"))),
    "cover": (("open", "close", "stop"), ("open", "closed", "opening", "closing", "stopped")),
    "lock": (("lock", "unlock"), ("locked", "unlocked", "locking", "unlocking", "jammed")),
    "button": (("press",), ()),
}
# A template is never run. Only one that picks a value out, and at most tidies it, is understood.
_STEP = r"""\.(\w+)|\[['"]?([\w :-]+)['"]?\]"""
_TIDYING = r"\s*\|\s*(?:upper|lower|trim|string|int|is_defined)"
_PICKS_VALUE = re.compile(rf"\{{\{{\s*value(?:_json(?P<steps>(?:{_STEP})*))?(?:{_TIDYING})*\s*\}}\}}")


def announced(kind: str, config: Json, known_otherwise: tuple[str, ...]) -> Iterator[Announced]:
    """Yield the devices in one announcement, except any whose command topic begins with one of `known_otherwise`."""
    if kind == "device":
        for part in _get(config, "components").values():
            if (platform := _get(part, "platform")) in _PLATFORMS:
                yield from announced(platform, {**config, **part}, known_otherwise)
        return
    command = _topic(config, _get(config, "command_topic"))
    needs_home_assistant = _get(config, "command_template") or config.get("schema") == "template"
    if not command or command.startswith(known_otherwise) or needs_home_assistant or _get(config, "entity_category"):
        return
    actions: Actions = {}
    reporting = _reporting(kind, config)
    for action in _PLATFORMS[kind][0]:
        payload = _get(config, f"payload_{action}", action.upper())
        if config.get("schema") == "json":
            payload = json.dumps({"state": action.upper()})
        if payload is not None:
            actions[action] = item_keys(command, str(payload), action, **reporting)
    if "open" in actions and _get(config, "device_class") in ("garage", "gate", "door"):  # whatever it is called
        actions["open"]["confirm"] = True
    names = dict.fromkeys(filter(None, (_get(config, "device", {}).get("name"), config.get("name"))))
    yield Announced(" ".join(names) or command, "MQTT", kind, actions)


def buttons(kind: str, config: Json, known_otherwise: tuple[str, ...]) -> Iterator[Announced]:
    """Yield a device trigger or an event entity as a button, unless its message needs a template to be understood."""
    topic = _topic(config, _get(config, "topic" if kind == "device_automation" else "state_topic"))
    picked = _PICKS_VALUE.fullmatch((_get(config, "value_template") or "{{ value }}").strip())
    if kind not in ("device_automation", "event") or not (topic and picked) or topic.startswith(known_otherwise):
        return
    presses = {each: {"event_type": each} for each in config.get("event_types", config.get("evt_typ", ()))}
    if kind == "device_automation":
        payload = _get(config, "payload")
        for step in reversed(re.findall(_STEP, picked["steps"] or "") if payload is not None else []):
            payload = {"".join(step): payload}
        presses = {config["type"]: payload}
    names = (_get(config, "device", {}).get("name"), config.get("name") or config.get("subtype") or config.get("stype"))
    keys: Actions = {str(press): {"topic": topic, "payload": payload} for press, payload in presses.items()}
    yield Announced(" ".join(dict.fromkeys(filter(None, names))) or topic, "MQTT", "button", keys)


def _reporting(kind: str, config: Json) -> Json:
    """Return an item's keys for the device's reports, or none if the reports cannot be understood."""
    states = _PLATFORMS[kind][1]
    topic = _get(config, "state_topic")
    template = _get(config, "state_value_template") or _get(config, "value_template")
    words = {state: _word(config, state) for state in states}
    if not topic:
        topic, template = _get(config, "position_topic"), _get(config, "position_template")
        ends = {"open": str(_get(config, "position_open", 100)), "closed": str(_get(config, "position_closed", 0))}
        words = words if ends == {"open": "100", "closed": "0"} else ends
    picked = _PICKS_VALUE.fullmatch((template or "{{ value }}").strip())
    if not (states and picked):
        return {}
    sources = [config, *_get(config, "availability", ())]
    absent = [str(word) for source in sources if (word := _get(source, "payload_not_available")) is not None]
    has_own_words = any(word.casefold() != state for state, word in words.items())
    availability = [_get(config, "availability_topic"), *(_get(source, "topic") for source in sources[1:])]
    return {
        "state_topic": _topic(config, topic),
        "state_key": ".".join(map("".join, re.findall(_STEP, picked["steps"] or ""))),
        "state_words": (words if has_own_words else {}) | ({"offline": absent[0]} if absent else {}),
        "availability_topic": [_topic(config, each) for each in availability if each],
    }


def _word(config: Json, state: str) -> str:
    """A switch, a light or a fan answers with the word that it was sent, unless it names another."""
    usual = _get(config, f"payload_{state}", state) if state in ("on", "off") else state
    return str(_get(config, f"state_{state}", usual))


def _get(config: Json, key: str, default: Any = None) -> Any:
    short = "_".join(_SHORT.get(word, word) for word in key.split("_"))
    return config.get(key, config.get(short, default))


def _topic(config: Json, written: str | None) -> str:
    return (written or "").replace("~", config.get("~", "~"))
