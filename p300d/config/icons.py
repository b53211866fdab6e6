"""A picture for an item that names none."""

import re

from p300d.menus import BACK, HELP, HOME, SLEEP, SPELLER

_BY_OPENS = {BACK: "back", HOME: "back", SPELLER: "write", SLEEP: "sleep", HELP: "help"}
# The first that fits is taken: things, then what is done to them.
WORDS = {
    "lamp": "lamp lamps light lights",
    "tv": "tv television telly",
    "radio": "radio",
    "phone": "phone telephone",
    "curtain": "curtain curtains blind blinds shutter shutters",
    "window": "window windows",
    "door": "door doors gate",
    "fan": "fan",
    "heat": "heat heater heating radiator warmer",
    "bed": "bed",
    "music": "music song",
    "lock": "lock unlock",
    "up": "up louder raise",
    "down": "down quieter lower",
    "on": "on",
    "off": "off",
    "yes": "yes",
    "no": "no",
}


def guess_icon(item_id: str, label: str, opens: str, action: str) -> str:
    if opens in _BY_OPENS:
        return _BY_OPENS[opens]
    for text in (f"{label} {item_id}", opens, action):
        words = set(re.findall(r"[^\W_]+", text.casefold()))
        for icon, names in WORDS.items():
            if not words.isdisjoint(names.split()):
                return icon
    return "menu" if opens else ""
