"""Defines what every system's announcements become: a device, and an item's keys for each of its actions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from p300d.devices.commands import COVER, LOCK, POWER

Json = Mapping[str, Any]
Actions = dict[str, dict[str, Any]]  # by name, the likeliest first

NONSENSE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)  # from a malformed announcement
_DIMMED_PER_CENT = 30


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
