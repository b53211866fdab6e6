"""Adapts Home Assistant's entities, which deploy/home-assistant/blueprint.yaml works and reports on."""

import re
from collections.abc import Mapping

from p300d.devices.commands import Announced, Level, Mistake, actions_of, compact, offered
from p300d.menus import Clue, Command, Device

ENTITY_ID = re.compile(r"[a-z][a-z0-9_]*\.[a-z0-9_]+")
# The blueprint refuses these, as they would reach past the entities that it lists.
_OTHER_TARGETS = ("entity_id", "device_id", "area_id", "floor_id", "label_id")
_USUAL_ACTIONS = {"scene": "on", "script": "on", "button": "press", "input_button": "press", "automation": "trigger"}
_TOGGLED = re.compile("light|switch|fan|cover|valve|media_player|input_boolean|climate|humidifier|remote|siren")
_LEVELS = {"light": ("turn_on", "brightness_pct"), "cover": ("set_cover_position", "position")}
_MOMENTARY = ("scene", "script", "button", "input_button")  # their state is a time, or falls back at once
_MEDIA_ACTIONS = ("volume_up", "volume_down", "media_play_pause")


def entity_id(text: str) -> str:
    """Return the entity's id in lower case, or raise ValueError if the text is no such id."""
    if not ENTITY_ID.fullmatch(text.lower()):
        raise ValueError('write the entity\'s id as Home Assistant shows it, such as "light.bedroom_lamp".')
    return text.lower()


def entity(name: str, given: str, level: Level | None, data: Mapping[str, object]) -> Command:
    domain = name.partition(".")[0]
    if level and level.kind != domain:
        raise Mistake(level.key, f"it is for a {level.kind}, and this entity is a {domain}. Delete it.")
    if not data.keys().isdisjoint(_OTHER_TARGETS):
        raise Mistake("data", "it may not name other entities, devices or areas. Use do for several.")
    action = level.action if level else _action(given, domain)
    service = _service(action, domain)
    if level:
        service, key = _LEVELS[domain]
        data = {**data, key: level.per_cent}
    clue = Clue(f"entity/{name}/state", tells="event" if domain in _MOMENTARY else "state")
    device = Device(clue.topic, action, domain, not (given or level), level.per_cent if level else None, (clue,))
    return Command("entity/command", compact({"entity": name, "action": service, "data": data}), device, True)


def announced(topic: str) -> Announced:
    """Describe the entity of a state topic. The blueprint reports on just those entities that it may work."""
    name = topic.split("/")[-2]
    domain, _, words = name.partition(".")
    usual = (_USUAL_ACTIONS[domain],) if domain in _MOMENTARY else ()
    is_worked = domain == "lock" or _TOGGLED.fullmatch(domain)
    actions = actions_of(domain) + (_MEDIA_ACTIONS if domain == "media_player" else ()) if is_worked else usual
    keys = offered({"entity": name}, actions, dims=domain == "light")
    return Announced(words.replace("_", " "), "Home Assistant", domain, keys)


def _action(given: str, domain: str) -> str:
    """Return the action that the item asks for, in our own word where we have one."""
    action = re.sub(r"[ -]", "_", given.lower()).removeprefix(f"{domain}.")
    action = action or _USUAL_ACTIONS.get(domain, "toggle" if _TOGGLED.fullmatch(domain) else "")
    if not re.fullmatch(r"[a-z0-9_]+", action) or (domain == "lock" and action not in ("lock", "unlock", "open")):
        example = "lock" if domain == "lock" else "turn_on"
        raise Mistake("action", f'say what the {domain} is to do, such as action = "{example}".')
    return re.sub(rf"^turn_(?=on$|off$)|(?<=open)_{domain}$|(?<=close)_{domain}$", "", action)


def _service(action: str, domain: str) -> str:
    if action in ("on", "off"):
        return f"turn_{action}"
    return f"{action}_{domain}" if domain in ("cover", "valve") and action in ("open", "close", "stop") else action
