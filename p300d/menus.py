"""What the person can choose: the vocabulary that the config, the engine and the home link share."""

from collections.abc import Mapping
from dataclasses import dataclass

HOME = "home"
# What `opens` can name beside a menu.
BACK, SPELLER, SLEEP, HELP = BUILT_IN = ("back", "speller", "sleep", "help")
MOST_CELLS = 64  # on one screen


@dataclass(frozen=True, slots=True)
class Command:
    topic: str
    payload: str


@dataclass(frozen=True, slots=True)
class Item:
    """With neither `command` nor `opens`, choosing it publishes the selection alone, for an automation to act on."""

    id: str  # no white space; ids that begin with "~" are the engine's own
    label: str
    icon: str = ""
    command: Command | None = None
    opens: str = ""
    confirm: bool = False


Menus = Mapping[str, tuple[Item, ...]]


def help_item(menus: Menus) -> Item | None:
    """The call for help that stands on every screen: the first, looking at home first."""
    items = (item for name in sorted(menus, key=lambda name: name != HOME) for item in menus[name])
    return next((item for item in items if item.opens == HELP), None)
