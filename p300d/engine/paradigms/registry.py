"""Finds the paradigm for a config and a panel. The dialogue says what may be chosen, and a paradigm shows it."""

from p300d.config.schema import Config
from p300d.engine.events import PanelReady
from p300d.engine.paradigms.base import Paradigm
from p300d.engine.paradigms.centre import Centre
from p300d.engine.paradigms.go_cell import lack_of_room
from p300d.engine.paradigms.go_grid import GoGrid
from p300d.engine.paradigms.grid import Grid
from p300d.engine.paradigms.spoken import Spoken

_NO_RING = "The panel cannot show a ring. Reload the tablet's page, or upload the new firmware."
PARADIGMS: dict[str, type[Paradigm]] = {kind.name: kind for kind in (Grid, Centre, Spoken)}


def paradigm_for(config: Config, panel: PanelReady) -> tuple[type[Paradigm], str]:
    """Returns the paradigm, and why Go cannot be had if it was asked for. Only the grid has places to point at."""
    named = PARADIGMS[config.panel.presentation]
    if config.panel.choose != "go" or named is not Grid or not (panel.capacity and config.amplifier.has_eeg):
        return named, ""
    why = lack_of_room(config.menus, panel.capacity, panel.labelled, upright=panel.upright) if panel.rings else _NO_RING
    return Grid if why else GoGrid, why
