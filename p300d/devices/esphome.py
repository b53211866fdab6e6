"""Adapts ESPHome's devices, which announce themselves by Home Assistant's discovery."""

import re
from dataclasses import replace

from p300d.devices.commands import COVER, LOCK, POWER, Level, Mistake, asked_of, state_payload
from p300d.devices.reports import presence
from p300d.menus import Clue, Command
from p300d.names import one_of

ESPHOME_ACTIONS = {
    "light": POWER,
    "switch": POWER,
    "fan": POWER,
    "cover": COVER,
    "lock": (*LOCK, "open"),
    "button": ("press",),
}
_FULL_BRIGHTNESS = 255


def esphome(name: str, action: str, level: Level | None) -> Command:
    parts = name.removesuffix("/command").removesuffix("/state").rsplit("/", 2)
    if len(parts) < 3 or not all(parts):
        raise Mistake("esphome", 'write DEVICE/KIND/NAME, such as "bedroom/light/lamp".')
    try:
        kind = one_of(parts[1], ESPHOME_ACTIONS, "kind of ESPHome part")
    except ValueError as error:
        raise Mistake("esphome", str(error)) from None
    if level and level.kind != kind:
        raise Mistake(level.key, f"it is for a {level.kind}, and this is a {kind}. Delete it.")
    # This is how ESPHome itself makes a topic of a name that is written for people.
    base = f"{parts[0]}/{kind}/{re.sub(r'[^a-z0-9_-]', '_', parts[2].lower()) if ' ' in parts[2] else parts[2]}"
    device = asked_of(action, ESPHOME_ACTIONS[kind], level, kind)
    if kind != "button":
        state = f"{base}/state"
        clues = (Clue(state), Clue(state, "state"), Clue(state, "brightness", "brightness", full=_FULL_BRIGHTNESS))
        position = (Clue(f"{base}/position/state", tells="position"),) if kind == "cover" else ()
        device = replace(device, state_topic=state, clues=position + clues + presence(f"{parts[0]}/status"))
    if level and kind == "cover":
        return Command(f"{base}/position/command", str(level.per_cent), device)
    if level and level.per_cent:
        return Command(f"{base}/command", state_payload("on", brightness=level.of(_FULL_BRIGHTNESS)), device)
    payload = state_payload(device.action) if kind == "light" else device.action.upper()
    return Command(f"{base}/command", payload, device)
