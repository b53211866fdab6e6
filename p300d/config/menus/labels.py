"""Reads from a label what its item does, so that a default action cannot do the opposite."""

import re
from dataclasses import replace

from p300d.devices import zigbee2mqtt
from p300d.devices.commands import LOCK
from p300d.menus import Command, Item, Menus, all_items

# These are in English, Spanish, German, French, Italian, Portuguese and Dutch.
_ACTION_WORDS = {
    "unlock": "unlock desbloquear aufschließen entriegeln déverrouiller sblocca destrancar ontgrendel ontgrendelen",
    "lock": "lock bloquear abschließen verriegeln verrouiller blocca trancar vergrendel vergrendelen",
    "off": "off apagar apaga aus ausschalten éteindre éteins spegni spegnere desligar uit",
    "on": "on encender enciende an einschalten allumer allume accendi accendere ligar acender aan",
    "open": "open raise abrir abre öffnen auf ouvrir ouvre apri aprire openen",
    "close": "close shut lower cerrar cierra schließen zu fermer ferme chiudi chiudere fechar sluiten dicht",
    "stop": "stop parar stopp arrêter ferma",
}
_ACTION_OF = {word.casefold(): action for action, words in _ACTION_WORDS.items() for word in words.split()}
_LOCKS = re.compile(r"(door|smart)?lock|cerradura|(tür)?schloss|serrure|serratura|fechadura|deurslot")
_COVERS = re.compile(
    r"(curtain|blind|shutter|cover|shade|persiana|cortina|rollo|rollladen|volet|rideau|tapparell)\w{0,2}"
)


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def action_said(label: str) -> str:
    """Return the action that a label's first or last words name, if it names no other: "On or off" is a toggle."""
    words = words_in(label)
    said = {_ACTION_OF[word] for word in words if word in _ACTION_OF}
    at_the_ends = {_ACTION_OF.get(word) for word in (*words[:2], *words[-1:])}
    is_a_place = len(words) > 2 and words[1] == "on" and words[0] not in ("turn", "switch")  # "Lamp on the desk"
    return said.pop() if len(said) == 1 and said <= at_the_ends and not is_a_place else ""


def is_cover(label: str, command: Command) -> bool:
    return any(map(_COVERS.fullmatch, words_in(f"{label} {command.topic}")))


def works_lock(item: Item) -> bool:
    by_topic = any(
        "/lock/" in each.topic or re.search(r"\b(UN)?LOCK\b", each.payload.upper()) for each in item.commands
    )
    return by_topic or any(device.kind == "lock" for device in item.devices)


def _toggles_by_default(command: Command) -> bool:
    return command.device is not None and command.device.by_default and command.device.action == "toggle"


def without_toggled_locks(menus: Menus) -> dict[str, tuple[Item, ...]]:
    """In Zigbee2MQTT a toggle unlocks a locked door. So a lock does what its label says, or else nothing."""
    commands = [command for item in all_items(menus) for command in item.commands]
    known = {command.topic for command in commands if re.search(r'"(UN)?LOCK"', command.payload)}

    def is_lock(item: Item, command: Command) -> bool:
        label = "" if item.more else item.label  # it cannot be known which of several devices a label speaks of
        is_named = any(map(_LOCKS.fullmatch, words_in(f"{label} {command.topic}"))) or action_said(label) in LOCK
        may_be_one = zigbee2mqtt.is_toggle(command) and _toggles_by_default(command)
        return may_be_one and (is_named or command.topic in known)

    def fixed(item: Item) -> Item:
        if not any(is_lock(item, command) for command in item.commands):
            return item
        action = action_said(item.label)
        is_a_noun = len(words := words_in(item.label)) > 1 and words[-1] == "lock"  # "Door lock"
        if item.command and not item.more and action in LOCK and not is_a_noun:
            return replace(item, command=zigbee2mqtt.as_lock(item.command, action))
        return replace(item, command=None, more=(), withheld=True)

    return {name: tuple(map(fixed, items)) for name, items in menus.items()}
