"""Holds what the adapters of all systems share: actions, levels, payloads, and the device that is announced."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from p300d.menus import Device
from p300d.names import fold, one_of

POWER = ("toggle", "on", "off")
COVER = ("open", "close", "stop")
LOCK = ("lock", "unlock")

Json = Mapping[str, Any]
Actions = dict[str, dict[str, Any]]  # by name, the likeliest first

NONSENSE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)  # from a malformed announcement
_DIMMED_PER_CENT = 30


class Mistake(ValueError):
    """Says what is wrong with an item, and in which of its keys."""

    def __init__(self, key: str, words: str) -> None:
        super().__init__(words)
        self.key = key


@dataclass(frozen=True)
class Level:
    """A level says how bright a light is to be, or how far open a cover."""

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


def asked_of(given: str, known: tuple[str, ...], level: Level | None, kind: str = "") -> Device:
    """Describe a device as far as an item's action or level tells of it. Its adapter adds where it reports."""
    if level:
        return Device("", level.action, level.kind, per_cent=level.per_cent)
    if not given and known[0] not in ("toggle", "press"):
        raise Mistake("action", f'say what the device is to do, such as action = "{known[0]}".')
    try:
        action = one_of(fold(given).removeprefix("turn") or known[0], known)
    except ValueError as error:
        raise Mistake("action", str(error)) from None
    kind = kind or ("cover" if action in COVER else "lock" if action in LOCK else "")
    return Device("", action, kind, by_default=not given)


def compact(fields: object) -> str:
    return json.dumps(fields, separators=(",", ":"))


def state_payload(action: str, **more: int) -> str:
    return compact({"state": action.upper(), **more})


@dataclass(frozen=True)
class Announced:
    name: str
    source: str
    kind: str
    actions: Actions


def actions_of(kind: str) -> tuple[str, ...]:
    return {"cover": COVER, "valve": COVER, "lock": LOCK}.get(kind, POWER)


def offered(address: Json, actions: tuple[str, ...], *, dims: bool = False) -> Actions:
    """Return an item's keys for each action of a device that has a shorthand, such as `tasmota`."""
    dimmed = {"dim": {**address, "brightness": _DIMMED_PER_CENT}} if dims else {}
    return {action: {**address, "action": action} for action in actions} | dimmed
