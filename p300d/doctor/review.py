"""What `check` and `doctor` have to say of a valid config, without touching a device."""

from collections.abc import Iterator

from p300d.alerts.sending import services_for
from p300d.config.notes import notes
from p300d.config.schema import Config
from p300d.engine.help_cell import HelpCell
from p300d.engine.speller_keys import PRINTED_CELLS
from p300d.menus import HOME, MOST_CELLS, has_speller

_LED_PANELS = {8: "eight single LEDs", PRINTED_CELLS: "a 6×6 of LEDs"}


def review(config: Config) -> Iterator[str]:
    yield from notes(config)
    yield from _screens_without_help(config)
    for number, url in enumerate(config.alerts.urls, 1):
        if not services_for(url):
            yield f"Apprise does not understand address {number} of notify in [alerts], so it will never ring."


def _screens_without_help(config: Config) -> Iterator[str]:
    """The panel's size is known only once it answers, so this speaks of each that we have firmware for."""
    labelled = config.panel.kind == "tablet"
    if config.panel.presentation != "grid":  # the others have room for it everywhere
        return
    for capacity, panel in ({MOST_CELLS: "the tablet"} if labelled else _LED_PANELS).items():
        help_cell = HelpCell(config.menus, capacity, labelled)
        if help_cell.item is None:
            return
        if left_out := help_cell.left_out_of_home:
            yield f"On {panel}, home has no room for {', '.join(item.label for item in left_out)}. Help stays."
        for name, items in config.menus.items():
            if name != HOME and len(items) <= capacity and help_cell.item not in help_cell.menu(items, name).cells:
                yield f'On {panel}, the menu "{name}" leaves no cell for the call for help. Move an item out of it.'
    if not labelled and has_speller(config.menus):
        yield "On a 6×6 of LEDs, the speller leaves no cell for the call for help. The person must choose Leave first."
