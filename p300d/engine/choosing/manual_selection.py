"""Switch access and direct selection make a press or a touch the trigger. Scanning points when the EEG cannot."""

import math
from collections import deque

from p300d.engine.choosing.access_devices import AccessDevices
from p300d.engine.choosing.phases import Ending
from p300d.engine.choosing.scanning import Cells, Scanner
from p300d.engine.choosing.switch import Press
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.paradigms.layouts import YES, cells_under
from p300d.engine.questions import Choice, Question
from p300d.engine.screen import Screen
from p300d.locale.phrase import Phrase
from p300d.menus import Item

_HANDS_BACK_AFTER_S = 10.0  # without a press, so that a cap which comes and goes takes no choice from them
_COUNT_AND_PRESS = Phrase("Count what you want. When it has a ring, press the switch.")
_WAIT_AND_PRESS = Phrase("When what you want has the ring, press the switch.")
_PRESS, _TOUCH = Phrase("Press the switch to begin."), Phrase("Touch the screen to begin.")
_ONCE_MORE = Phrase("Press once more.")
NEEDED_NOTES = (_PRESS, _TOUCH, _ONCE_MORE)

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


class ManualSelection:
    def __init__(self, access: AccessDevices, flasher: Flasher) -> None:
        self.access, self.scanner, self.aiming = access, Scanner(flasher), Aiming()
        self.stands_in = False  # for the EEG
        self._pressed_s = -math.inf

    @property
    def _shows_ring(self) -> bool:
        return self.access.panel.rings and self.access.config.panel.presentation == "grid"

    @property
    def takes_any_ring(self) -> bool:
        """Where a switch can take any ring, whatever the EEG points at is ringed, letters too."""
        return self.access.can_press and self._shows_ring

    def follow(self, eeg_works: bool, now_s: float) -> None:
        """Where the EEG has no ring to offer the switch, a press starts scanning, until that rests."""
        if not eeg_works and not self.stands_in:
            self.stands_in = True
            self.scanner.stir()
        elif eeg_works and self.stands_in:
            is_in_use = now_s - self._pressed_s < _HANDS_BACK_AFTER_S if self._shows_ring else True
            self.stands_in = is_in_use and self.access.can_press and not self.scanner.is_resting

    def open(self, question: Question, now_s: float, again: Cells = ()) -> None:
        """`again` is an item that repeats, and was just chosen."""
        step_s = (self.access.config.switch.step_s or 1.5) if self.access.can_press else None
        self.scanner.open(question, now_s, step_s, lights=not self._shows_ring, first=again)

    def scan(self, now_s: float) -> Ending | None:
        ending = None if self.access.is_pressing else self.scanner.step(now_s)
        if self.scanner.is_resting:
            self.aiming.came_to_nothing(now_s)
        return ending

    def note(self, screen: Screen, now_s: float) -> str:
        """Says how to choose, in place of the screen's own words for counting."""
        is_asleep = screen.state == "asleep"
        if self.aiming.awaits_second_press(now_s):
            return _ONCE_MORE
        if not self.stands_in:
            return _COUNT_AND_PRESS if self.takes_any_ring and not is_asleep and screen.text is None else screen.note
        if not self.access.can_press:
            return _TOUCH if is_asleep else ""
        if is_asleep or self.scanner.is_resting:
            return _PRESS
        return _WAIT_AND_PRESS if self._shows_ring and screen.text is None else ""

    def take(self, press: Press, question: Question, now_s: float, *, confirming: bool) -> Choice | None:
        screen, is_switch = question.screen, press.touched is None
        cells = tuple(cell for cell in self.aiming.cells(press) if cell in question.kinds)
        was_resting, self._pressed_s = self.scanner.is_resting, now_s
        self.scanner.stir()
        if screen.state == "asleep" and (is_switch or not cells) and screen.cell is not None:  # a hold calls for help
            cells = (screen.cell,)
        if len(cells) > 1:
            self.scanner.narrow(cells, now_s)
        elif not cells and is_switch:
            self._missed(was_resting, now_s)
        elif cells and is_switch and confirming and self._is_half_a_yes(screen.cells[cells[0]], press, now_s):
            if self.stands_in:
                self.scanner.dwell(cells, now_s, SECOND_PRESS_S)
        elif cells:
            if screen.state != "asleep":  # for waking shows no more intent than a stray press does
                self.aiming.chose()
            return Choice(cells[0], 1.0, now_s)
        return None

    def _is_half_a_yes(self, item: Item, press: Press, now_s: float) -> bool:
        return item is YES and not self.aiming.is_a_yes(press, now_s)

    def _missed(self, was_resting: bool, now_s: float) -> None:
        if self.stands_in and was_resting:
            self.scanner.restart(now_s)
        elif self.stands_in or self._shows_ring:
            self.aiming.came_to_nothing(now_s)
        else:
            self.stands_in = True
