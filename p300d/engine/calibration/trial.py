"""A trial finds out which of the panel's paradigms this person can use. It changes nothing."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from p300d.decoding.assessment import NOT_AWARENESS, Assessment
from p300d.engine.calibration.cueing import Cueing, Result, training_numbers
from p300d.engine.effects import EndRecording, Train
from p300d.engine.events import Trained
from p300d.engine.paradigms.flashing import Rig
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.screen import Screen

_LAST_CUE_S = 545.0  # so that it is over, and judged, within ten minutes
_UNTRIED = "There was too little signal to judge it."


class Trial(Cueing):
    def __init__(self, rig: Rig, blanks: Sequence[Screen], now_s: float) -> None:
        """`blanks` has a screen of fillers for each presentation to try."""
        self._untried = list(blanks)
        super().__init__(rig, blanks[0], now_s)
        self._planned = sum(PARADIGMS[blank.presentation].trial_selections for blank in blanks)
        self._selections_before = 0  # this presentation's
        self._awaited: dict[int, str] = {}
        self._found: dict[str, Assessment | None] = dict.fromkeys(blank.presentation for blank in blanks)

    def lay_out(self, blank: Screen) -> None:
        """Whatever the config's presentation, the one on trial stays."""
        if self._untried:
            super().lay_out(self._untried[0])

    @property
    def _wants_more(self) -> bool:
        return bool(self._untried)

    def step(self, now_s: float) -> None:
        if self._untried and self._fresh is None and now_s - self._began_s > _LAST_CUE_S:
            del self._untried[1:]
            self._assess()
        super().step(now_s)

    def _selection_done(self) -> None:
        self.screen = replace(self.screen, progress=round(self._selections / self._planned, 2))
        if self._selections - self._selections_before >= PARADIGMS[self.screen.presentation].trial_selections:
            self._assess()

    def _assess(self) -> None:
        blank = self._untried.pop(0)
        if recording := self._recording():
            number = next(training_numbers)
            self._awaited[number] = blank.presentation
            self._emit(Train(number, recording, None, blank.presentation, only_assess=True))
        self._emit(EndRecording())
        self._flashes, self._left_out, self._selections_before = [], set(), self._selections
        self.lay_out(blank)

    def judge(self, trained: Trained) -> None:
        if trained.number not in self._awaited or self.result:
            return
        self._found[self._awaited.pop(trained.number)] = trained.assessment
        if not (self._untried or self._awaited):
            found = {name: each for name, each in self._found.items() if each}
            fields = {name: {"verdict": each.verdict, **asdict(each)} for name, each in found.items()}
            lines = [f"{name.capitalize()}: {each.words if each else _UNTRIED}" for name, each in self._found.items()]
            self.result = Result(" ".join([_advice(found), *lines]), trial=fields)


def _advice(found: dict[str, Assessment]) -> str:
    usable = {name: each.quickest_s for name, each in found.items() if each.verdict == "usable"}
    if usable:
        return f'Choose the presentation "{min(usable, key=usable.__getitem__)}", and then calibrate.'
    return f"No presentation worked today. {NOT_AWARENESS}"
