"""Which topics an item may name. The shorthands live in p300d.devices, and keep their names here."""

from p300d.devices.commands import COVER, LOCK, POWER, Mistake
from p300d.devices.esphome import ESPHOME_ACTIONS, esphome
from p300d.devices.shelly import shelly
from p300d.devices.tasmota import tasmota
from p300d.devices.zigbee2mqtt import zigbee2mqtt

__all__ = ["COVER", "ESPHOME_ACTIONS", "LOCK", "POWER", "Mistake", "esphome", "shelly", "tasmota", "zigbee2mqtt"]

LONGEST_TOPIC = 500


def checked_topic(topic: str) -> str:
    """A topic, or a device's part of one, that a command may go to. Raises ValueError."""
    if not topic.strip("/"):
        raise ValueError("it is empty. Fill it in, or delete the line.")
    if "+" in topic or "#" in topic:
        raise ValueError("it has a wildcard (+ or #). A command goes to one device: write its name in full.")
    if topic.casefold().split("/")[0] == "p300d":
        raise ValueError("topics under p300d/ are p300d's own. Use the topic that the device listens to.")
    if topic.startswith("$"):
        raise ValueError("topics that start with $ are the broker's own. Use the topic that the device listens to.")
    if len(topic) > LONGEST_TOPIC:
        raise ValueError(f"it is too long: the limit is {LONGEST_TOPIC} characters.")
    return topic
