"""Shorthands for common devices: the topic and payload that each wants for an action."""

import json
import re

from p300d.config.values import fold, one_of
from p300d.menus import Command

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
_SHELLY_FIRST = re.compile(r"shellies/|shelly(1|1pm|1l|4pro|em|em3|uni|switch|switch25|plug|plug-s|plug-u1)-", re.I)


class Mistake(ValueError):
    """What is wrong, and in which of the item's keys."""

    def __init__(self, key: str, words: str) -> None:
        super().__init__(words)
        self.key = key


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


def _state(action: str) -> str:
    return json.dumps({"state": action.upper()}, separators=(",", ":"))


def zigbee2mqtt(name: str, action: str) -> Command:
    name = name.removeprefix("zigbee2mqtt/").removesuffix("/set")
    return Command(f"zigbee2mqtt/{name}/set", _state(_action(action, POWER + COVER + LOCK)))


def tasmota(name: str, action: str, relay: int | None) -> Command:
    action, name = _action(action, POWER + COVER), name.removeprefix("cmnd/")
    if relay is not None and relay < 1:
        raise Mistake("relay", "Tasmota counts its relays from 1.")
    if action in COVER:
        return Command(f"cmnd/{name}/Shutter{action.title()}{relay or 1}", "")
    return Command(f"cmnd/{name}/POWER{relay or ''}", action.upper())


def shelly(name: str, action: str, relay: int | None, generation: int | None) -> Command:
    action = _action(action, POWER + COVER)
    if generation is None:
        newer = _SHELLY_NEWER.match(name.rpartition("/")[2])
        if not newer and not _SHELLY_FIRST.match(name):
            raise Mistake(
                "shelly",
                "its name does not show which kind of Shelly it is. "
                "Add generation = 2 for a Plus, Pro, Gen3 or later, or generation = 1 for an older one.",
            )
        generation = 2 if newer else 1
    if generation == 1:
        part = "roller" if action in COVER else "relay"
        return Command(f"shellies/{name.removeprefix('shellies/')}/{part}/{relay or 0}/command", action)
    return Command(f"{name}/command/{'cover' if action in COVER else 'switch'}:{relay or 0}", action)


def esphome(name: str, action: str) -> Command:
    parts = name.removesuffix("/command").removesuffix("/state").rsplit("/", 2)
    if len(parts) < 3 or not all(parts):
        raise Mistake("esphome", 'write DEVICE/KIND/NAME, such as "bedroom/light/lamp".')
    try:
        kind = one_of(parts[1], ESPHOME_ACTIONS, "kind of ESPHome part")
    except ValueError as error:
        raise Mistake("esphome", str(error)) from None
    action = _action(action, ESPHOME_ACTIONS[kind])
    return Command(f"{parts[0]}/{kind}/{parts[2]}/command", _state(action) if kind == "light" else action.upper())
