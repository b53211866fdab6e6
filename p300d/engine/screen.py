"""What the panel shows. `check` lays screens out too, so this needs nothing heavy."""

from dataclasses import dataclass
from pathlib import Path

from p300d.menus import HELP, Item


@dataclass(frozen=True, slots=True)
class Screen:
    """All that the panel shows between flashes; docs/panel-protocol.md explains the fields."""

    cells: tuple[Item, ...] = ()
    columns: int = 1
    title: str = ""
    state: str = "ready"
    cell: int | None = None
    note: str = ""
    fault: str = ""
    text: str | None = None
    progress: float | None = None
    alarm: bool = False
    waiting: tuple[int, ...] = ()  # cells that cannot be chosen until the person has let go of them
    slots: tuple[int | None, ...] = ()  # the cells that take turns to flash, if not all. None is a turn in the dark.
    answers: tuple[int, ...] = ()  # Yes and No, for a panel without words to point out
    brightness: int = 100  # of a flash, per cent
    alarm_words: str = ""
    guard_s: int = 0  # the panel sounds by itself after so long without the daemon; 0 is never
    states: tuple[str, ...] = ()  # of each cell's device, where any is known
    look: str = "full"  # of a flash
    face: Path | None = None
    presentation: str = "grid"
    parts: int = 1  # of the menu, of which this screen holds one
    prompt: tuple[str, ...] = ()  # for the panel to say aloud

    @property
    def ids(self) -> list[str]:
        """Each cell's, made unique: the call for help joins screens whose items may share its id."""
        ids = [item.id for item in self.cells]
        return ["~help" if item.opens == HELP and ids.count(item.id) > 1 else item.id for item in self.cells]

    @property
    def flashing(self) -> tuple[int, ...]:
        return tuple(cell for cell in self.slots or range(len(self.cells)) if cell is not None)
