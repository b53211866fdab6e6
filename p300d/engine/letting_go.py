"""The place just chosen waits, on this screen or the next, as the person may still be attending to it."""

from p300d.engine.effects import Screen
from p300d.engine.presentations.base import Presentation
from p300d.language import keys

LONGEST_WAIT_S = 15.0


class Hold:
    def __init__(self) -> None:
        self._screen, self._cell, self._until_s = Screen(), 0, float("-inf")
        self._last_id, self._may_repeat = "", False

    def chose(self, screen: Screen, cell: int, now_s: float) -> None:
        item_id = screen.cells[cell].id
        # Double letters are common, and triple ones are not.
        self._may_repeat = screen.text is not None and keys.is_often_doubled(item_id) and item_id != self._last_id
        self._screen, self._cell, self._last_id, self._until_s = screen, cell, item_id, now_s + LONGEST_WAIT_S

    def let_go(self) -> None:
        self._until_s = float("-inf")

    def is_over(self, now_s: float) -> bool:
        return now_s >= self._until_s

    def cells_on(self, screen: Screen, presentation: Presentation, now_s: float) -> tuple[int, ...]:
        if self.is_over(now_s):
            return ()
        cells = presentation.still_attended(screen, self._screen, self._cell)
        quick_id = self._last_id if self._may_repeat else None
        return tuple(cell for cell in cells if cell < len(screen.cells) and screen.cells[cell].id != quick_id)
