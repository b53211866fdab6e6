"""Where items stand on the panel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from p300d.engine.effects import Screen
from p300d.menus import Item

FEWEST_CELLS = 6  # a P300 needs a rare target
YES = Item("yes", "Yes", "yes")
NO = Item("no", "No", "no")
WAKE = Item("wake", "Wake up", "wake")
_MIDDLE = 0.1  # of a cell, to each side of its centre: where the eyes are


def is_filler(item: Item) -> bool:
    return not item.label


def _padded(placed: Mapping[int, Item], count: int, title: str) -> Screen:
    cells = tuple(placed.get(cell) or Item(f"~{cell}", "") for cell in range(max(count, FEWEST_CELLS)))
    return Screen(cells, 4 if len(cells) in (7, 8) else math.ceil(math.sqrt(len(cells))), title)


def menu_screen(items: Sequence[Item], title: str) -> Screen:
    return _padded(dict(enumerate(items)), len(items), title)


def wake_screen(second: bool) -> Screen:
    """The second choice stands elsewhere, so that a gaze resting on one spot cannot make both."""
    cell = FEWEST_CELLS - 1 if second else 0
    note = "Once more, to wake up" if second else ""
    return replace(_padded({cell: WAKE}, FEWEST_CELLS, "Asleep"), state="asleep", cell=cell, note=note)


def confirm_screen(asked_on: Screen, chosen: int) -> Screen:
    """No stands where the item stood and Yes as far from it as can be, so that a lingering gaze says no."""
    count = len(asked_on.cells) if len(asked_on.cells) <= 9 else FEWEST_CELLS
    blank = _padded({}, count, "")
    no = min(range(count), key=lambda cell: math.dist(_position(blank, cell), _position(asked_on, chosen)))
    yes = max(range(count), key=lambda cell: math.dist(_position(blank, cell), _position(blank, no)))
    return replace(_padded({no: NO, yes: YES}, count, f"{asked_on.cells[chosen].label}?"), text=asked_on.text)


def cells_under(screen: Screen, before: Screen, cell: int) -> tuple[int, ...]:
    """The cells that now lie where the middle of `cell` was."""
    down, across = _position(before, cell)
    reach_down, reach_across = (
        _MIDDLE / old + 0.5 / new for old, new in zip(_shape(before), _shape(screen), strict=True)
    )
    places = (_position(screen, other) for other in range(len(screen.cells)))
    return tuple(
        other for other, (y, x) in enumerate(places) if abs(y - down) < reach_down and abs(x - across) < reach_across
    )


def _shape(screen: Screen) -> tuple[int, int]:
    return math.ceil(len(screen.cells) / screen.columns), screen.columns


def _position(screen: Screen, cell: int) -> tuple[float, float]:
    row, column = divmod(cell, screen.columns)
    return (row + 0.5) / _shape(screen)[0], (column + 0.5) / screen.columns
