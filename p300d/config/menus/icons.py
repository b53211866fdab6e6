"""Guesses an icon for an item that names none."""

import re

from p300d.menus import BACK, HELP, HOME, SLEEP, SPELLER, Command

_BY_OPENS = {BACK: "back", HOME: "back", SPELLER: "write", SLEEP: "sleep", HELP: "help"}
# The first that fits is taken: things, then what is done to them.
WORDS = {
    "lamp": "lamp lamps light lights luz lámpara lampe licht lumière luce lampada candeeiro",
    "tv": "tv television telly tele televisión fernseher télé",
    "radio": "radio",
    "phone": "phone telephone",
    "curtain": "curtain curtains blind blinds shutter shutters",
    "window": "window windows ventana fenster fenêtre finestra janela raam",
    "door": "door doors gate puerta tür porte porta deur",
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
_BY_KIND = {"light": "lamp", "cover": "curtain", "lock": "lock", "fan": "fan", "media_player": "tv", "climate": "heat"}
_OTHERS = ("menu", "rest", "wake", "go", "space", "delete", "delete-word", "speak", "send", "leave")
_BODY = ("head", "neck", "chest", "stomach", "arms", "legs", "spine")
DRAWN = (*WORDS, *_BY_OPENS.values(), *_OTHERS, *_BODY)


def guess_icon(item_id: str, label: str, opens: str, action: str, command: Command | None) -> str:
    """Guess by the label's words, which are mostly English, or else by the device and its action."""
    if opens in _BY_OPENS:
        return _BY_OPENS[opens]
    device = command.device if command else None
    by_action = _by_words(action)
    by_name = _by_words(f"{command.topic} {device.state_topic if device else ''}") if command else ""
    guesses = (
        _by_words(f"{label} {item_id}"),
        _by_words(opens),
        "" if by_action in ("on", "off") else by_action,
        "" if by_name in ("on", "off") else by_name,
        _BY_KIND.get(device.kind, "") if device else "",
        by_action,
    )
    return next(filter(None, guesses), "menu" if opens else "")


def _by_words(text: str) -> str:
    words = set(re.findall(r"[^\W_]+", text.casefold()))
    return next((icon for icon, names in WORDS.items() if not words.isdisjoint(names.split())), "")
