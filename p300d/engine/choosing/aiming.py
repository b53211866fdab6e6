"""Finds what a press was aimed at, by the ring as it was when the person reacted, and whether one press is enough."""

import math
from collections import deque

from p300d.engine.choosing.scanning import Cells
from p300d.engine.choosing.switch import Press
from p300d.engine.paradigms.layouts import cells_under
from p300d.engine.screen import Screen
from p300d.menus import Item

REACTION_S = 0.3  # nobody answers sooner, so such a press was for whatever stood before
SECOND_PRESS_S = 3.0
_DOUBLE_TAP_S = 1.5  # of a slow hand
_ANYWHERE_IN_A_CELL = 0.45  # of it, to each side of its centre
_STRAYS_MATTER_S = 900.0


class Aiming:
    def __init__(self) -> None:
        self._shown: deque[tuple[float, Screen]] = deque([(-math.inf, Screen())], maxlen=32)  # each since when
        self._opened_s = self._strayed_s = self._half_yes_s = -math.inf
        self._last_was_used = True
        self._last_touch = (-math.inf, Screen(), 0)  # when, on which screen, and the cell

    def opened(self, now_s: float) -> None:
        self._opened_s, self._half_yes_s = now_s, -math.inf

    def shown(self, screen: Screen, now_s: float) -> None:
        if screen is not self._shown[-1][1]:
            self._shown.append((now_s, screen))

    def cells(self, press: Press) -> Cells:
        """Returns the cells aimed at on the present screen, and none if they were answering an earlier one."""
        self._last_was_used, now = False, self._shown[-1][1]
        reacted_s = min(press.began_s - REACTION_S, press.shown_s)  # a link that stalls leaves an old screen standing
        then = next((screen for since_s, screen in reversed(self._shown) if since_s <= reacted_s), Screen())
        if (cell := press.touched) is None:
            return then.ring if reacted_s >= self._opened_s else ()
        is_as_they_saw_it = cell < len(now.cells) and then.cells[cell : cell + 1] == now.cells[cell : cell + 1]
        if not is_as_they_saw_it or self._came_under_the_finger(now, cell, press.began_s):
            return ()
        self._last_touch = (press.began_s, now, cell)
        return (cell,)

    def has_come_under_the_finger(self, item: Item, at_s: float) -> bool:
        now = self._shown[-1][1]
        return item in now.cells and self._came_under_the_finger(now, now.cells.index(item), at_s)

    def _came_under_the_finger(self, now: Screen, cell: int, at_s: float) -> bool:
        touched_s, before, touched = self._last_touch
        if at_s - touched_s >= _DOUBLE_TAP_S or before.cells[touched] == now.cells[cell]:
            return False
        return cell in cells_under(now, before, touched, _ANYWHERE_IN_A_CELL)

    def chose(self) -> None:
        self._last_was_used = True

    def came_to_nothing(self, now_s: float) -> None:
        """Unless the last press did choose something, it was a stray one."""
        if not self._last_was_used:
            self._strayed_s, self._last_was_used = now_s, True

    def awaits_second_press(self, now_s: float) -> bool:
        return now_s - self._half_yes_s < SECOND_PRESS_S

    def is_a_yes(self, press: Press, now_s: float) -> bool:
        """From a thumb that has lately strayed, it takes two presses."""
        if now_s - self._strayed_s > _STRAYS_MATTER_S or self.awaits_second_press(press.began_s):
            return True
        self._half_yes_s = now_s
        return False
