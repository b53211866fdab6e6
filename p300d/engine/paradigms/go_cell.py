"""Go stands in one place on every screen, with no flashing cell beside it: a stare at Go would ring such a neighbour.

On a panel that shows words Go is the first corner, across from help. LEDs have their labels printed beside them, so
there it is the last LED, and every item keeps the one that it has without Go.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from p300d.engine.paradigms import layouts
from p300d.engine.paradigms.help_cell import HelpCell
from p300d.engine.paradigms.layouts import FEWEST_CELLS, LANE, WIDEST, is_filler
from p300d.engine.screen import GO, MOST_SINGLE_CELLS, Screen
from p300d.menus import HOME, Item, Menus

CORNER_CELLS = LANE**2


def lack_of_room(menus: Menus, capacity: int, labelled: bool, *, upright: bool = False) -> str:
    """Names a menu without room for Go, or returns nothing. The gesture must be the same on all menus."""
    help_cell = HelpCell(menus, capacity, labelled, upright=upright)

    def has_room(items: Sequence[Item]) -> bool:
        return with_go(help_cell.menu(items, ""), capacity, labelled, upright=upright) is not None

    for name, items in {**menus, HOME: help_cell.home}.items():
        if len(items) <= capacity and not has_room(items):
            excess = len(items) - max((count for count in range(len(items)) if has_room(items[:count])), default=0)
            return f'The menu "{name}" leaves no room for Go on this panel. Move {excess} of its items to another menu.'
    return ""


def with_go(screen: Screen, capacity: int, labelled: bool, *, upright: bool = False) -> Screen | None:
    """Adds Go to the screen, or returns None where there is no room."""
    rows, columns, go, places = _on_a_screen(screen, capacity, upright) if labelled else _on_leds(screen, capacity)
    apart = {cell for cell in range(rows * columns) if math.dist(divmod(cell, columns), divmod(go, columns)) < 2}
    places = {cell: place for cell, place in places.items() if cell in screen.flashing and place not in apart}
    has_lost_an_item = any(not is_filler(item) and cell not in places for cell, item in enumerate(screen.cells))
    if has_lost_an_item or len(places) + 1 < FEWEST_CELLS or max(rows * columns, *places.values()) > capacity:
        return None
    placed = {place: screen.cells[cell] for cell, place in places.items()} | {go: GO}
    cells = tuple(placed.get(cell) or layouts.apart(cell) for cell in range(rows * columns))
    return replace(screen, cells=cells, columns=columns, slots=tuple(sorted(placed)))


_Plan = tuple[int, int, int, Mapping[int, int]]  # rows, columns, Go's cell, and where each of the screen's cells goes


def _on_a_screen(screen: Screen, capacity: int, upright: bool) -> _Plan:
    count = len(screen.cells)
    rows, columns = math.ceil(count / screen.columns), screen.columns
    if layouts.is_apart(screen.cells[0]):  # The keys have left the corner free, and must stay as they lie.
        return rows, columns, 0, {cell: cell for cell in range(count)}
    lane = layouts.lane_for(rows, columns, capacity, upright)
    if lane == "above":
        return rows + LANE, columns, 0, {cell: cell + LANE * columns for cell in range(count)}
    if lane == "beside":
        return rows, columns + LANE, 0, {cell: cell + LANE * (cell // columns + 1) for cell in range(count)}
    *others, last = range(count)
    while others and is_filler(screen.cells[others[-1]]):
        others.pop()
    rows = max(LANE + 1, math.ceil((len(others) + 1 + CORNER_CELLS) / WIDEST))
    free = (place for place in range(rows * WIDEST) if max(divmod(place, WIDEST)) >= LANE)
    return rows, WIDEST, 0, dict(zip(others, free, strict=False)) | {last: rows * WIDEST - 1}


def _on_leds(screen: Screen, capacity: int) -> _Plan:
    if capacity <= MOST_SINGLE_CELLS:  # single LEDs go by their number alone
        return 1, capacity, capacity - 1, {cell: cell for cell in range(min(len(screen.cells), capacity))}
    columns = math.ceil(math.sqrt(capacity))
    rows, places = capacity // columns, (divmod(cell, screen.columns) for cell in range(len(screen.cells)))
    fitting = {
        cell: row * columns + column for cell, (row, column) in enumerate(places) if row < rows and column < columns
    }
    return rows, columns, rows * columns - 1, fitting
