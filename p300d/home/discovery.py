"""Describes this daemon and its menus by Home Assistant's MQTT discovery. It has no I/O."""

import hashlib
import re
from typing import Any

from p300d.menus import Item, Menus

Config = dict[str, Any]

BIRTH_TOPIC = "homeassistant/status"
_OF_THE_EEG = ("signal_quality", "calibrate", "rollback")
_CHANNELS = "value_json.get('quality') or {}"
_GOOD_SHARE = (
    f"{{% set words = ({_CHANNELS}).values() | list %}}"
    "{{ (100 * (words | select('eq', 'good') | list | length) / (words | length)) | round | int if words else None }}"
)


def pattern(name: str) -> str:
    """Return a topic filter that matches every discovery topic of this daemon, and no other's."""
    return _topic(name, "+", "+")


def describe(name: str, prefix: str, menus: Menus, has_eeg: bool) -> dict[str, Config]:
    """Return the discovery payloads by topic."""
    node = _node(name)
    device = {"identifiers": [node], "name": f"p300d {name}", "model": "P300 brain-computer interface"}
    common = {"device": device, "origin": {"name": "p300d"}}
    entities = {key: config for key, config in _fixed(prefix).items() if has_eeg or key[1] not in _OF_THE_EEG}
    configs = {}
    for item in {item.id: item for items in menus.values() for item in items if item.acts}.values():
        key = "item_" + _slug(item.id)
        entities["event", key] = _event(prefix, item)
        configs[_topic(name, "device_automation", key)] = _trigger(prefix, item) | common
    for (platform, key), config in entities.items():
        own = {"unique_id": f"{node}/{key}"}
        if platform != "event":  # an event that comes back from "unavailable" looks like a new one to a state trigger
            own["availability_topic"] = prefix + "availability"
            if name.isascii():  # newer releases would put the area in the id. One that is registered keeps its own.
                words = re.findall("[a-z0-9]+", f"p300d {name} {config['name']}".lower())
                own["default_entity_id"] = f"{platform}.{'_'.join(words)}"
        configs[_topic(name, platform, key)] = config | own | common
    return configs


def _fixed(prefix: str) -> dict[tuple[str, str], Config]:
    def shows(name: str, template: str, attributes: str = "", topic: str = "status", **more: object) -> Config:
        config = {"name": name, "state_topic": prefix + topic, "value_template": template, **more}
        if attributes:
            config["json_attributes_topic"] = prefix + topic
            config["json_attributes_template"] = "{{ (" + attributes + ") | tojson }}"
        return config

    def switch(name: str, is_on: str, word: str, icon: str) -> Config:
        words = {"payload_on": word, "payload_off": "resume", "state_on": "ON", "state_off": "OFF"}
        template = f"{{{{ 'ON' if {is_on} else 'OFF' }}}}"
        return shows(name, template, command_topic=prefix + "control", icon=icon) | words

    def button(name: str, word: str, icon: str, **more: object) -> Config:
        return {"name": name, "command_topic": prefix + "control", "payload_press": word, "icon": icon, **more}

    return {
        ("sensor", "state"): shows(
            "State", "{{ value_json.state }}", "{'words': value_json.get('words')}", icon="mdi:brain"
        ),
        ("sensor", "signal_quality"): shows(
            "Signal quality", _GOOD_SHARE, _CHANNELS, unit_of_measurement="%", icon="mdi:sine-wave"
        ),
        # A state holds at most 255 characters, so the whole text goes into an attribute.
        ("sensor", "last_message"): shows(
            "Last message", "{{ value[:255] }}", "{'text': value}", topic="message", icon="mdi:message-text"
        ),
        ("binary_sensor", "help"): shows(
            "Help",
            "{{ 'ON' if value_json.get('help') else 'OFF' }}",
            "{'reason': value_json.get('reason')}",
            device_class="safety",
        ),
        ("notify", "notice"): {"name": "Notice", "command_topic": prefix + "notice", "icon": "mdi:message-arrow-left"},
        ("binary_sensor", "fault"): shows(
            "Fault",
            "{{ 'ON' if value_json.get('fault') else 'OFF' }}",
            "{'words': value_json.get('fault')}",
            device_class="problem",
        ),
        ("binary_sensor", "stranded"): shows(
            "Stranded",
            "{{ 'ON' if value_json.get('alarm') else 'OFF' }}",
            "{'words': value_json.get('stranded')}",
            device_class="safety",
        ),
        ("sensor", "unread"): shows("Unread messages", "{{ value_json.get('unread', 0) }}", icon="mdi:email"),
        ("switch", "rest"): switch("Rest", "value_json.get('resting')", "rest", "mdi:weather-night"),
        ("button", "wake"): button("Wake", "wake", "mdi:weather-sunny"),
        ("button", "read"): button("Mark messages read", "read", "mdi:email-open"),
        ("switch", "pause"): switch("Pause", "value_json.state == 'paused'", "pause", "mdi:pause"),
        ("button", "calibrate"): button("Calibrate", "calibrate", "mdi:target"),
        ("button", "acknowledge"): button("Acknowledge call", "acknowledge", "mdi:bell-check"),
        ("button", "rollback"): button("Undo calibration", "rollback", "mdi:undo", entity_category="config"),
    }


def _event(prefix: str, item: Item) -> Config:
    event = "dict(event_type='chosen', id=value_json.id, confidence=value_json.confidence, expires=value_json.expires)"
    return {
        "name": item.label,
        "state_topic": prefix + "selection",
        "event_types": ["chosen"],
        "value_template": "{{ " + f"{event} | tojson if {_is(item)} else '{{}}'" + " }}",  # {} is no event
    }


def _trigger(prefix: str, item: Item) -> Config:
    return {
        "automation_type": "trigger",
        "type": "chosen",
        "subtype": item.id,
        "topic": prefix + "selection",
        "value_template": "{{ " + f"'chosen' if {_is(item)} else 'other'" + " }}",
        "payload": "chosen",
    }


def _is(item: Item) -> str:
    """Return a template's test for this item, with the id escaped so that none of it can be read as template."""
    escaped = re.sub(r"[^A-Za-z0-9_-]", lambda found: f"\\U{ord(found[0]):08x}", item.id)
    return f"value_json['item'] == '{escaped}'"


def _topic(name: str, platform: str, key: str) -> str:
    return f"homeassistant/{platform}/{_node(name)}/{key}/config"


def _node(name: str) -> str:
    return "p300d_" + _slug(name)


def _slug(text: str) -> str:
    """Keep to the characters that discovery topics allow. A hash keeps apart the ids that lose some of theirs."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", text)
    return text if plain == text else f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
