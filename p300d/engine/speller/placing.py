"""Places keys on a grid, so that a slip from a key that is used often does not land on Help, Send or Clear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from p300d.engine.paradigms.layouts import LANE, apart, lane_for
from p300d.menus import Item

_FEWEST_OFFERS, _ENOUGH_OFFERS = 3, 8


@dataclass(frozen=True, slots=True)
class Page:
    items: tuple[Item, ...]
    columns: int


@dataclass(frozen=True, slots=True)
class Room:
    """It describes the panel, and what the keys must share it with."""

    cells: int
    beside_help: bool = False
    beside_go: bool = False
    upright: bool = False

    @property
    def for_keys(self) -> int:
        return self.cells - self.beside_help - LANE**2 * self.beside_go

    def holds(self, rows: int, columns: int) -> bool:
        """Says whether a grid fits as it is, with Go in a lane of its own."""
        has_lane = not self.beside_go or lane_for(rows, columns, self.cells, self.upright) is not None
        return has_lane and rows * columns <= self.cells


def blank(cell: int) -> Item:
    return Item(f"~blank-{cell}", "")


def go_corner(columns: int) -> dict[int, Item]:
    """Returns the cells that a page leaves to Go, where there is no room for a lane."""
    cells = (row * columns + column for row in range(LANE) for column in range(LANE))
    return {cell: apart(cell) for cell in cells}


def page_of(placed: Mapping[int, Item], rows: int, columns: int) -> Page:
    """The page stops short of the last corner, which is for the call for help."""
    return Page(tuple(placed.get(cell) or blank(cell) for cell in range(rows * columns - 1)), columns)


@dataclass(frozen=True, slots=True)
class Plan:
    """A plan holds the keys whose cells are settled, and those that take what is left."""

    rows: int
    columns: int
    busy: Mapping[int, Item]  # these are used often
    quiet: Mapping[int, Item] = field(default_factory=dict)  # anything may stand beside these
    costly: Sequence[Item] = ()  # these are kept apart, as help is
    often: Sequence[Item] = ()
    seldom: Sequence[Item] = ()
    marks: Sequence[Item] = ()  # the first two must have a place, and the others fill the gaps
    offers: Sequence[Item] = ()  # as many as have room above `start`
    start: int = 0  # the other keys fill the cells from here on, and only then those above

    def page(self) -> Page | None:
        """Returns the best arrangement, or None if a key would be lost or a costly one would not be apart."""
        last = self.rows * self.columns - 1
        taken = {*self.busy, *self.quiet}
        if max(taken) >= last or self._around(last) & self.busy.keys():
            return None
        free = [cell for cell in (*range(self.start, last), *range(self.start)) if cell not in taken]
        safe = sorted((cell for cell in free if not self._around(cell) & self.busy.keys()), reverse=True)
        best: tuple[tuple[int, ...], dict[int, Item]] | None = None
        for cells in combinations(safe, len(self.costly)):
            near = self._around(last, *cells)
            if (placed := self._filled([cell for cell in free if cell not in cells], near)) is not None:
                offered = sum(key in self.offers for cell, key in placed.items() if cell < self.start)
                merit = (min(offered, _ENOUGH_OFFERS), -len(near & {last, *cells}), offered)
                if best is None or merit > best[0]:
                    best = merit, placed | dict(zip(cells, self.costly, strict=True))
        return page_of({**self.busy, **self.quiet, **best[1]}, self.rows, self.columns) if best else None

    def _filled(self, free: Sequence[int], near: set[int]) -> dict[int, Item] | None:
        """Fills the free cells, with no key that is used often in those `near` a costly one."""
        far = [cell for cell in free if cell not in near]
        spare = min(len(far), len(free) - len(self.seldom) - len(self.marks[:2])) - len(self.often)
        if spare < 0:
            return None
        placed = dict(zip([cell for cell in far if cell < self.start][:spare], self.offers, strict=False))
        if len(placed) < len(self.offers[:_FEWEST_OFFERS]):
            return None
        placed |= zip([cell for cell in far if cell not in placed], self.often, strict=False)
        left = [cell for cell in free if cell not in placed]
        first = max(2, sum(cell >= self.start for cell in left) - len(self.seldom))
        return placed | dict(zip(left, (*self.marks[:first], *self.seldom, *self.marks[first:]), strict=False))

    def _around(self, *cells: int) -> set[int]:
        """Returns the cells beside, above and below these."""
        width = self.columns
        beside = {cell + step for cell in cells for step in (-1, 1) if 0 <= cell % width + step < width}
        return beside | {cell + step for cell in cells for step in (-width, width)}
