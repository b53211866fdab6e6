"""Adapts Tasmota's relays, lights and shutters."""

import re
from collections.abc import Iterator
from dataclasses import replace

from p300d.devices.commands import COVER, POWER, Announced, Json, Level, Mistake, actions_of, asked_of, offered
from p300d.devices.plain import item_keys
from p300d.devices.reports import presence
from p300d.menus import Clue, Command

ANNOUNCES_ON = "tasmota/discovery/+/config"
_KINDS = {1: "switch", 2: "light", 3: "cover"}  # of the relays that it announces
_DIRECTIONS = (("1", "opening"), ("-1", "closing"), ("0", "stopped"))
_FACTORY_NAME = re.compile(r"(Tasmota|Sonoff)\d*")


def tasmota(name: str, action: str, relay: int | None, level: Level | None) -> Command:
    device, name = asked_of(action, POWER + COVER, level), name.removeprefix("cmnd/")
    if relay is not None and relay < 1:
        raise Mistake("relay", "Tasmota counts its relays from 1.")
    if device.kind == "cover":
        word, payload = ("Position", str(level.per_cent)) if level else (device.action.title(), "")
        word = f"Shutter{word}{relay or 1}"
        clues = _shutter_clues(f"stat/{name}/", relay or 1)
    else:
        word, payload = ("Dimmer", str(level.per_cent)) if level else ("POWER", device.action.upper())
        word = f"{word}{relay or ''}"
        clues = _power_clues(f"stat/{name}/", relay or 1)
    device = replace(device, state_topic=clues[0].topic, clues=clues + presence(f"tele/{name}/LWT"))
    return Command(f"cmnd/{name}/{word}", payload, device)


def _power_clues(stat: str, relay: int) -> tuple[Clue, ...]:
    # However it was asked, it says POWER if it has one output, and POWER1 if it has several.
    words = ("POWER", "POWER1") if relay == 1 else (f"POWER{relay}",)
    results = stat + "RESULT", stat + "DIMMER"  # With SetOption4, a result comes under its command's name.
    return (
        *(Clue(stat + word) for word in words),
        *(Clue(topic, word) for topic in results for word in words),
        *(Clue(topic, word, "brightness") for topic in results for word in (f"Dimmer{relay}", "Dimmer")),
    )


def _shutter_clues(stat: str, number: int) -> tuple[Clue, ...]:
    results = stat + "RESULT", stat + "SHUTTER"
    return (
        Clue(f"{stat}SHUTTER{number}", tells="position"),  # only at the end of its travel
        *(Clue(topic, f"Shutter{number}.Position", "position") for topic in results),
        *(Clue(topic, f"Shutter{number}.Direction", words=_DIRECTIONS) for topic in results),
        *(Clue(stat + "RESULT", f"Shutter{word}{number}", "receipt") for word in ("Open", "Close", "Position")),
    )


def announced(device: Json) -> Iterator[Announced]:
    relays = [(relay, _KINDS[kind]) for relay, kind in enumerate(device["rl"], 1) if kind in _KINDS]
    shutters = [relay for relay, kind in relays if kind == "cover"][::2]  # each takes two relays
    parts = [(relay, kind) for relay, kind in relays if kind != "cover" or relay in shutters]
    has_usual_topics = _topics(device) == [f"{prefix}/{device['t']}/" for prefix in ("cmnd", "stat", "tele")]
    has_usual_words = device.get("state", ["OFF", "ON"])[:2] == ["OFF", "ON"]
    for relay, kind in parts:
        number = shutters.index(relay) + 1 if kind == "cover" else relay
        if has_usual_topics and has_usual_words:
            address = {"tasmota": device["t"]} | ({"relay": number} if len(relays) > 1 else {})
            keys = offered(address, actions_of(kind), dims=kind == "light" and device["lt_st"] > 0)
        else:
            keys = {action: _spelt_out(device, number, action, len(relays)) for action in actions_of(kind)}
        yield Announced(_name(device, relay, f" {number}" if len(parts) > 1 else ""), "Tasmota", kind, keys)


def _name(device: Json, relay: int, ending: str) -> str:
    """Return the relay's own name, or else the device's with that ending."""
    own = "".join(filter(None, device["fn"][relay - 1 : relay]))
    whole = device["t"] if _FACTORY_NAME.fullmatch(device["dn"]) else device["dn"]
    return own if own and not _FACTORY_NAME.fullmatch(own) else whole + ending


def _topics(device: Json) -> list[str]:
    """Return how the device's topics begin: for commands, for answers, and for what it says unasked."""
    full = device["ft"].rstrip("/") + "/"
    values = {"%topic%": device["t"], "%hostname%": device.get("hn"), "%id%": device.get("mac", "")[-6:]}
    for placeholder, value in values.items():
        full = full.replace(placeholder, value or "")
    return [full.replace("%prefix%", prefix) for prefix in device["tp"]]


def _spelt_out(device: Json, number: int, action: str, relay_count: int) -> dict[str, object]:
    cmnd, stat, tele = _topics(device)
    if action in COVER:
        topic, payload = f"{cmnd}Shutter{action.title()}{number}", ""
        reporting: Json = {"state_topic": stat + "RESULT", "state_key": f"Shutter{number}.Position"}
    else:
        topic, payload = f"{cmnd}POWER{number}", action.upper()
        words = dict(zip(("off", "on"), device.get("state", ()), strict=False))
        reporting = {"state_topic": f"{stat}POWER{number if relay_count > 1 else ''}", "state_words": words}
    return item_keys(topic, payload, action, availability_topic=tele + "LWT", **reporting)
