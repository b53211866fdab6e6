"""Shorthands for common devices: the topic and payload that each wants for an action."""

import json
import re
from dataclasses import dataclass, replace

from p300d.config.values import fold, one_of
from p300d.menus import Command, Device

LONGEST_TOPIC = 500
POWER = ("toggle", "on", "off")
COVER = ("open", "close", "stop")
LOCK = ("lock", "unlock")
ESPHOME_ACTIONS = {
    "light": POWER,
    "switch": POWER,
    "fan": POWER,
    "cover": COVER,
    "lock": (*LOCK, "open"),
    "button": ("press",),
}
# The names that Shelly gives its devices at the factory.
_SHELLY_NEWER = re.compile(r"shelly(plus|pro|\w*g[3-9]|\w*mini)\w*-", re.IGNORECASE)
_SHELLY_FIRST = re.compile(
    r"shellies/|shelly(1|1pm|1l|4pro|em|em3|uni|switch|switch25|plug|plug-s|plug-u1|dimmer2?|bulb(duo)?|vintage)-", re.I
)
_SHELLY_DIMMER = re.compile(r"dimmer|^shelly\w*(dim|dm\d|wdus|010v|bulb|vintage)\w*-", re.IGNORECASE)


class Mistake(ValueError):
    """What is wrong, and in which of the item's keys."""

    def __init__(self, key: str, words: str) -> None:
        super().__init__(words)
        self.key = key


@dataclass(frozen=True)
class Level:
    """How bright a light is to be, or how far open a cover."""

    kind: str  # "light" or "cover"
    per_cent: int

    @property
    def key(self) -> str:
        return "brightness" if self.kind == "light" else "position"

    @property
    def action(self) -> str:
        on, off = ("on", "off") if self.kind == "light" else ("open", "close")
        return on if self.per_cent else off

    def of(self, full: int) -> int:
        return round(self.per_cent * full / 100)


def checked_topic(topic: str) -> str:
    """A topic, or a device's part of one, that a command may go to. Raises ValueError."""
    if not topic.strip("/"):
        raise ValueError("it is empty. Fill it in, or delete the line.")
    if "+" in topic or "#" in topic:
        raise ValueError("it has a wildcard (+ or #). A command goes to one device: write its name in full.")
    if topic.casefold().split("/")[0] == "p300d":
        raise ValueError("topics under p300d/ are p300d's own. Use the topic that the device listens to.")
    if topic.startswith("$"):
        raise ValueError("topics that start with $ are the broker's own. Use the topic that the device listens to.")
    if len(topic) > LONGEST_TOPIC:
        raise ValueError(f"it is too long: the limit is {LONGEST_TOPIC} characters.")
    return topic


def _action(action: str, known: tuple[str, ...]) -> str:
    if not action and known[0] not in ("toggle", "press"):
        raise Mistake("action", f'say what the device is to do, such as action = "{known[0]}".')
    try:
        return one_of(fold(action).removeprefix("turn") or known[0], known)
    except ValueError as error:
        raise Mistake("action", str(error)) from None


def compact(fields: object) -> str:
    return json.dumps(fields, separators=(",", ":"))


def _state(action: str, **more: int) -> str:
    return compact({"state": action.upper(), **more})


def _device(state_topic: str, given: str, known: tuple[str, ...], level: Level | None, kind: str = "") -> Device:
    if level:
        return Device(state_topic, level.action, level.kind)
    action = _action(given, known)
    kind = kind or ("cover" if action in COVER else "lock" if action in LOCK else "")
    return Device(state_topic, action, kind, by_default=not given)


def zigbee2mqtt(name: str, action: str, level: Level | None = None) -> Command:
    base = "zigbee2mqtt/" + name.removeprefix("zigbee2mqtt/").removesuffix("/set")
    device = _device(base, action, POWER + COVER + LOCK, level)
    payload = _state(device.action)
    if level and level.kind == "cover":
        payload = compact({"position": level.per_cent})
    elif level and level.per_cent:
        payload = _state("on", brightness=level.of(254))
    return Command(f"{base}/set", payload, device)


def tasmota(name: str, action: str, relay: int | None, level: Level | None = None) -> Command:
    device, name = _device("", action, POWER + COVER, level), name.removeprefix("cmnd/")
    if relay is not None and relay < 1:
        raise Mistake("relay", "Tasmota counts its relays from 1.")
    if device.kind == "cover":
        word, payload = ("Position", str(level.per_cent)) if level else (device.action.title(), "")
        device = replace(device, state_topic=f"stat/{name}/SHUTTER{relay or 1}")
        return Command(f"cmnd/{name}/Shutter{word}{relay or 1}", payload, device)
    word, payload = ("Dimmer", str(level.per_cent)) if level else ("POWER", device.action.upper())
    device = replace(device, state_topic=f"stat/{name}/POWER{relay or ''}")
    return Command(f"cmnd/{name}/{word}{relay or ''}", payload, device)


def shelly(
    name: str, action: str, relay: int | None, generation: int | None, level: Level | None = None, dimmer: bool = False
) -> Command:
    device = _device("", action, POWER + COVER, level)
    if not device.kind and (dimmer or _SHELLY_DIMMER.search(name.rpartition("/")[2])):
        device = replace(device, kind="light")
    if generation is None:
        newer = _SHELLY_NEWER.match(name.rpartition("/")[2])
        if not newer and not _SHELLY_FIRST.match(name):
            raise Mistake(
                "shelly",
                "its name does not show which kind of Shelly it is. "
                "Add generation = 2 for a Plus, Pro, Gen3 or later, or generation = 1 for an older one.",
            )
        generation = 2 if newer else 1
    return (_first_shelly if generation == 1 else _newer_shelly)(name, relay or 0, device, level)


def _first_shelly(name: str, relay: int, device: Device, level: Level | None) -> Command:
    part = {"cover": "roller", "light": "light"}.get(device.kind, "relay")
    base = f"shellies/{name.removeprefix('shellies/')}/{part}/{relay}"
    device = replace(device, state_topic=f"{base}/pos" if part == "roller" else base)
    if level and part == "roller":
        return Command(f"{base}/command/pos", str(level.per_cent), device)
    if level and level.per_cent:
        return Command(f"{base}/set", compact({"turn": "on", "brightness": level.per_cent}), device)
    return Command(f"{base}/command", device.action, device)


def _newer_shelly(name: str, relay: int, device: Device, level: Level | None) -> Command:
    part, payload = f"{device.kind or 'switch'}:{relay}", device.action
    if level and level.kind == "cover":
        payload = f"pos,{level.per_cent}"
    elif level and level.per_cent:
        payload = f"set,true,{level.per_cent}"
    return Command(f"{name}/command/{part}", payload, replace(device, state_topic=f"{name}/status/{part}"))


def esphome(name: str, action: str, level: Level | None = None) -> Command:
    parts = name.removesuffix("/command").removesuffix("/state").rsplit("/", 2)
    if len(parts) < 3 or not all(parts):
        raise Mistake("esphome", 'write DEVICE/KIND/NAME, such as "bedroom/light/lamp".')
    try:
        kind = one_of(parts[1], ESPHOME_ACTIONS, "kind of ESPHome part")
    except ValueError as error:
        raise Mistake("esphome", str(error)) from None
    if level and level.kind != kind:
        raise Mistake(level.key, f"it is for a {level.kind}, and this is a {kind}. Delete it.")
    # As ESPHome itself makes a topic of a name that is written for people.
    base = f"{parts[0]}/{kind}/{re.sub(r'[^a-z0-9_-]', '_', parts[2].lower()) if ' ' in parts[2] else parts[2]}"
    device = _device("" if kind == "button" else f"{base}/state", action, ESPHOME_ACTIONS[kind], level, kind)
    if level and kind == "cover":
        return Command(f"{base}/position/command", str(level.per_cent), device)
    if level and level.per_cent:
        return Command(f"{base}/command", _state("on", brightness=level.of(255)), device)
    return Command(f"{base}/command", _state(device.action) if kind == "light" else device.action.upper(), device)
