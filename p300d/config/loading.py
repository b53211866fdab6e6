"""From a config file to a Config."""

import tomllib
from pathlib import Path

from p300d.config.schema import Config
from p300d.config.values import slug
from p300d.errors import InputError
from p300d.files import read_text
from p300d.menus import Command, Item

LIMIT_BYTES = 2**20


def load_config(path: Path) -> Config:
    return parse_config(read_text(path, "config file", LIMIT_BYTES), path)


def _item(entry: dict[str, str]) -> Item:
    command = Command(entry["topic"], entry.get("payload", "")) if "topic" in entry else None
    if "zigbee2mqtt" in entry:
        state = entry.get("action", "toggle").upper()
        command = Command(f"zigbee2mqtt/{entry['zigbee2mqtt']}/set", f'{{"state":"{state}"}}')
    item_id = entry.get("id") or slug(entry["label"])
    confirm = bool(entry.get("confirm"))
    return Item(item_id, entry["label"], entry.get("icon", ""), command, entry.get("opens", ""), confirm)


def parse_config(text: str, path: Path) -> Config:
    try:
        table = tomllib.loads(text)
        menus = {name: tuple(map(_item, entries)) for name, entries in table.pop("menu", {}).items()}
        return Config.model_validate(table | {"menus": menus}, context={"folder": path.absolute().parent})
    except (ValueError, KeyError) as error:
        raise InputError(f"{path}: {error}") from None
