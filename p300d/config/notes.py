"""What is allowed in a config, but may not be what the caregiver wants."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from p300d.config.schema import Config
from p300d.menus import HOME, SLEEP, help_item


def notes(config: Config) -> Iterator[str]:
    at_home = {item.opens for item in config.menus[HOME]}
    if SLEEP not in at_home:
        yield 'Home has no Sleep, so the person cannot stop the flashing. Add an item with opens = "sleep".'
    if help_item(config.menus) is None:
        yield 'There is no Call for help, so the person cannot call anyone. Add an item with opens = "help".'
    if not config.amplifier.channels and config.amplifier.board != "synthetic":
        yield "No channels are named, so the board's own names are used. List the electrodes under [amplifier]."
    items = [item for items in config.menus.values() for item in items]
    for item in items:
        if item.command is None:
            continue
        if not item.command.payload and "/Shutter" not in item.command.topic:
            yield f'"{item.label}" sends an empty message. Most devices need a payload.'
        if item.command.payload.lstrip().startswith("{") and not _is_json(item.command.payload):
            yield f'The payload of "{item.label}" looks like JSON, but is not. Check its quotes and commas.'
        if not item.confirm and ("UNLOCK" in item.command.payload.upper() or "/lock/" in item.command.topic):
            yield f'"{item.label}" works a lock without asking again. Consider confirm = true.'
    if config.mqtt.embedded and not config.mqtt.username and any(item.command for item in items):
        yield "Devices cannot reach the embedded broker until [mqtt] has a username and a password."
    model = None if config.decoder.model in ("", "starter") else Path(config.decoder.model)
    panel, mqtt = config.panel, config.mqtt
    for path in (config.amplifier.file, panel.certificate, panel.key, mqtt.password_file, mqtt.ca_file, model):
        if path and not os.access(path, os.R_OK):
            yield f"{path} does not exist, or you cannot read it."


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
