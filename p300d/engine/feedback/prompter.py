"""Where words and items share one place, or one ear, they take turns: one sentence at a time, while no item comes."""

import math
from dataclasses import replace

from p300d.engine.feedback.notices import Feedback, Notice
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.screen import Screen

_Line = Notice | str  # a notice, or words that belong to the screen


class Prompter:
    def __init__(self, flasher: Flasher) -> None:
        self._flasher = flasher
        self._number = 0
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forgets what has been told, for a panel that has heard nothing yet."""
        self._told: set[Notice] = set()
        self._place: object = None
        self._state = ""
        self._of_place: list[str] = []  # still to be told
        self._line: _Line | None = None
        self._ends_s = self._last_ended_s = -math.inf

    def is_busy(self, now_s: float) -> bool:
        return now_s < self._flasher.quiet_until_s

    def follow(self, screen: Screen, now_s: float) -> Screen:
        """Adds the prompt to the screen. The flashes wait until all has been told, and keep their evidence."""
        paradigm = PARADIGMS[screen.presentation]
        awaited = [notice for notice in screen.notices if notice.kind.value.awaited and paradigm.in_one_place]
        self._told &= set(awaited)
        self._follow_place(screen, {notice.words for notice in awaited})
        if screen.state == "cue":  # which nothing may hide
            awaited = []
        is_stale = isinstance(self._line, Notice) and self._line not in awaited
        if now_s >= self._ends_s or (is_stale and not paradigm.speaks):  # a spoken sentence is finished
            self._end_line(now_s)
        untold: list[_Line] = [*(notice for notice in awaited if notice not in self._told), *self._of_place]
        if untold and self._line is None and now_s >= self._flasher.last_ends_s:
            self._line, self._number = untold.pop(0), self._number + 1
            self._ends_s = now_s + paradigm.line_s(self._words(paradigm.speaks))
            if isinstance(self._line, Notice):
                self._told.add(self._line)
            else:
                del self._of_place[0]
        is_telling = bool(untold) or self._line is not None
        self._flasher.quiet_until_s = math.inf if is_telling else self._last_ended_s + paradigm.after_telling_s
        is_own_speech = isinstance(self._line, Notice) and self._line.kind is Feedback.SAID
        if self._line is None or (is_own_speech and paradigm.speaks):  # which is being spoken already
            return screen
        return replace(screen, prompt=(self._words(paradigm.speaks),), prompt_number=self._number)

    def _follow_place(self, screen: Screen, noticed: set[str]) -> None:
        paradigm = PARADIGMS[screen.presentation]
        pages = screen.read_back if screen.state == "ready" else ()
        lines = [*pages, *(words for words in paradigm.prompt(screen) if words not in noticed)]
        is_cued_anew = screen.state == "cue" and self._state != "cue"
        self._state = screen.state
        if (screen.cells, lines) != self._place or is_cued_anew:
            self._place = screen.cells, lines
            self._of_place = [*lines, *(words for words in paradigm.states(screen) if words not in noticed)]
            if isinstance(self._line, str):
                self._ends_s = -math.inf

    def _end_line(self, now_s: float) -> None:
        if self._line is not None:
            self._line, self._last_ended_s = None, now_s

    def _words(self, whole: bool) -> str:
        if isinstance(self._line, Notice):
            return self._line.words if whole else self._line.shown
        return self._line or ""
