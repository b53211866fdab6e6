"""One [[menu.NAME]] table, and the Item that it stands for."""

import json
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from p300d.config import devices
from p300d.config.icons import guess_icon
from p300d.config.schema import Section
from p300d.config.values import LONGEST_NAME, Exact, Whole, Words, slug
from p300d.menus import Command, Item

LONGEST_LABEL = 80
LONGEST_PAYLOAD = 16_000
RESERVED_IDS = ("none", "n/a")  # in a recording, these say that nothing was attended
_SHORTHANDS = ("zigbee2mqtt", "tasmota", "shelly", "esphome")
_GOES_WITH = {"payload": ("topic",), "action": _SHORTHANDS, "relay": ("tasmota", "shelly"), "generation": ("shelly",)}


def _text(value: object) -> object:
    """For `label = 1`."""
    return str(value) if type(value) is int else value


def _payload(value: object) -> object:
    """A number, a list or a table goes out as JSON."""
    try:
        return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise ValueError('it must be text in quotes, "like this".') from None


def _id(text: str) -> str:
    if text.casefold() in RESERVED_IDS or text.startswith("~"):
        raise ValueError('"none", "n/a" and ids that start with ~ are p300d\'s own. Choose another.')
    if set(text) & set("+#/,"):
        raise ValueError("an id cannot hold + # / or a comma. Use letters, digits and hyphens.")
    return text.replace(" ", "-")


Topic = Annotated[Exact, AfterValidator(devices.checked_topic)]


class Entry(Section):
    label: Annotated[Words, Field(max_length=LONGEST_LABEL), BeforeValidator(_text)] = ""
    id: Annotated[Words, Field(max_length=LONGEST_NAME), AfterValidator(_id), BeforeValidator(_text)] = ""
    icon: Annotated[Words, Field(max_length=LONGEST_NAME), AfterValidator(str.lower)] = ""
    confirm: bool = False
    opens: Words | None = None
    topic: Topic | None = None
    payload: Annotated[str, Field(max_length=LONGEST_PAYLOAD), BeforeValidator(_payload)] | None = None
    zigbee2mqtt: Topic | None = None
    tasmota: Topic | None = None
    shelly: Topic | None = None
    esphome: Topic | None = None
    action: Words | None = None
    relay: Annotated[Whole, Field(ge=0, le=32)] | None = None
    generation: Annotated[Whole, Field(ge=1, le=9)] | None = None

    def does(self) -> list[str]:
        """The keys that say what choosing the item does."""
        return [key for key in ("opens", "topic", *_SHORTHANDS) if getattr(self, key) is not None]

    def command(self) -> Command | None:
        """Raises devices.Mistake."""
        does = self.does()
        if len(does) > 1:
            raise devices.Mistake(
                does[1], f"the item also has {does[0]}, and can do only one thing. Make it two items."
            )
        for key, others in _GOES_WITH.items():
            if getattr(self, key) is not None and not set(does) & set(others):
                raise devices.Mistake(key, f"it has no effect without {' or '.join(others)}. Add that, or delete this.")
        action = self.action or ""
        if self.zigbee2mqtt:
            return devices.zigbee2mqtt(self.zigbee2mqtt, action)
        if self.tasmota:
            return devices.tasmota(self.tasmota, action, self.relay)
        if self.shelly:
            return devices.shelly(self.shelly, action, self.relay, self.generation)
        if self.esphome:
            return devices.esphome(self.esphome, action)
        return Command(self.topic, self.payload or "") if self.topic else None

    def item(self, command: Command | None, opens: str) -> Item:
        item_id = self.id or slug(self.label)[:LONGEST_NAME]
        icon = self.icon or guess_icon(item_id, self.label, opens, self.action or "")
        return Item(item_id, self.label, icon, command, opens, self.confirm)
