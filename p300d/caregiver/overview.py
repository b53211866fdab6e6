"""What the app is told of a config. Only what is named here leaves the file."""

from pathlib import Path
from typing import Any

from p300d.caregiver.config_file import ConfigFile
from p300d.config.document import read_document
from p300d.config.problems import Problems
from p300d.config.schema import Config
from p300d.config.values import fold
from p300d.engine.events import PanelReady
from p300d.engine.presentations import BY_NAME
from p300d.language.alphabets import ALPHABETS
from p300d.locale.catalogue import load_catalogue
from p300d.locale.phrase import Phrase
from p300d.media import media_url
from p300d.menus import HOME, MOST_CELLS, Item, all_items
from p300d.panel.protocol import screen_lines

_DEVICE_KEYS = ("zigbee2mqtt", "tasmota", "shelly", "esphome", "entity", "topic")


def overview(file: ConfigFile, config: Config) -> dict[str, Any]:
    tables, catalogue = read_document(file.text, Problems())["menu"], load_catalogue(config.language)
    presentation = BY_NAME[config.panel.presentation](config.menus, PanelReady(MOST_CELLS, labelled=True))
    titles = {item.opens: item.label for item in reversed(all_items(config.menus))} | {HOME: Phrase("Home")}
    menus = []
    for name, items in config.menus.items():
        lines = screen_lines(presentation.menu(name, titles[name], 0), catalogue)
        menus.append(
            {
                "name": name,
                "title": catalogue.say(titles[name]),
                "items": [_item(item, table) for item, table in zip(items, tables[name], strict=True)],
                "screen": {kind: lines[kind].partition(" ")[2] for kind in ("words", "layout", "view")},
            }
        )
    settings = {
        "language": config.language,
        "panel.presentation": config.panel.presentation,
        "panel.brightness": config.panel.brightness,
        "speller.phrases": config.speller.phrases,
        "sleep.after_s": config.sleep.after_s,
        "sleep.at_start": config.sleep.at_start,
        "alerts.after_s": config.alerts.after_s,
    }
    return {
        "revision": file.revision,
        "can_undo": file.can_undo,
        "menus": menus,
        "settings": settings,
        "phones": len(config.alerts.notify),
        "has_writing": config.speller.writing is not None,
        "languages": list(ALPHABETS),
    }


def _item(item: Item, table: dict[str, Any]) -> dict[str, Any]:
    written = {fold(key): value for key, value in table.items()}
    return {
        "id": item.id,
        "label": item.label,
        "say": item.say,
        "opens": item.opens,
        "confirm": item.confirm,
        "repeat": item.repeat,
        "picture": media_url(item.picture) if isinstance(item.picture, Path) else "",
        "emoji": "" if isinstance(item.picture, Path) else item.picture,
        "has_sound": item.sound is not None,
        "device": next((str(written[key]) for key in _DEVICE_KEYS if key in written), ""),
        "brightness": written.get("brightness"),
        "reports": [device.state_topic for device in item.devices if device.state_topic],
    }
