"""Adapts Shelly's devices. The first generation speaks otherwise than later ones, and none leaves an announcement."""

import re
from dataclasses import replace

from p300d.devices.commands import COVER, POWER, Level, Mistake, asked_of, compact
from p300d.devices.reports import presence
from p300d.menus import Clue, Command, Device

# These are the names that Shelly gives its devices at the factory.
_NEWER = re.compile(r"shelly(plus|pro|\w*g[3-9]|\w*mini)\w*-", re.IGNORECASE)
_FIRST = re.compile(
    r"shellies/|shelly(1|1pm|1l|4pro|em|em3|uni|switch|switch25|plug|plug-s|plug-u1|dimmer2?|bulbduo|vintage)-", re.I
)
_COLOURED = re.compile(r"shelly(bulb|colorbulb|rgbw2)-", re.IGNORECASE)  # all of the first generation
_DIMMER = re.compile(r"dimmer|^shelly\w*(dim|dm\d|wdus|010v|bulb|vintage|rgbw2)\w*-", re.IGNORECASE)
_ROLLER_WORDS = (("open", "opening"), ("close", "closing"), ("stop", "stopped"))  # they tell what its motor does


def shelly(
    name: str, action: str, relay: int | None, generation: int | None, level: Level | None, dimmer: bool
) -> Command:
    device, own_name = asked_of(action, POWER + COVER, level), name.rpartition("/")[2]
    if not device.kind and (dimmer or _DIMMER.search(own_name)):
        device = replace(device, kind="light")
    if generation is None:
        newer = _NEWER.match(own_name)
        if not (newer or _FIRST.match(name) or _COLOURED.match(name)):
            raise Mistake(
                "shelly",
                "its name does not show which kind of Shelly it is. "
                "Add generation = 2 for a Plus, Pro, Gen3 or later, or generation = 1 for an older one.",
            )
        generation = 2 if newer else 1
    return (_first if generation == 1 else _newer)(name, relay or 0, device)


def _first(name: str, relay: int, device: Device) -> Command:
    name = name.removeprefix("shellies/")
    part = {"cover": "roller", "light": "color" if _COLOURED.match(name) else "light"}.get(device.kind, "relay")
    base = f"shellies/{name}/{part}/{relay}"
    if part == "roller":
        clues = [Clue(f"{base}/pos", tells="position"), Clue(base, words=_ROLLER_WORDS)]
    elif part == "relay":
        clues = [Clue(base)]
    else:
        clues = [Clue(base), Clue(f"{base}/status", "ison"), Clue(f"{base}/status", "brightness", "brightness")]
        clues.append(Clue(f"{base}/status", "gain", "brightness"))
    device = replace(device, state_topic=clues[0].topic, clues=(*clues, *presence(f"shellies/{name}/online")))
    if part == "roller" and device.per_cent is not None:
        return Command(f"{base}/command/pos", str(device.per_cent), device)
    if device.per_cent:
        gain = {"gain": device.per_cent} if part == "color" else {}  # its brightness while it shows a colour
        return Command(f"{base}/set", compact({"turn": "on", "brightness": device.per_cent, **gain}), device)
    return Command(f"{base}/command", device.action, device)


def _newer(name: str, relay: int, device: Device) -> Command:
    part, payload = f"{device.kind or 'switch'}:{relay}", device.action
    if device.kind == "cover" and device.per_cent is not None:
        payload = f"pos,{device.per_cent}"
    elif device.per_cent:
        payload = f"set,true,{device.per_cent}"
    status, clues = f"{name}/status/{part}", presence(f"{name}/online")
    for topic, within in (status, ""), (f"{name}/events/rpc", f"params.{part}."):  # either can be turned off
        clues += (Clue(topic, within + "output"), Clue(topic, within + "brightness", "brightness"))
        clues += (Clue(topic, within + "state"), Clue(topic, within + "current_pos", "position"))
    return Command(f"{name}/command/{part}", payload, replace(device, state_topic=status, clues=clues))
