"""Begins and ends calibrations and trials, hears a call for help meanwhile, and keeps what came of the last."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from p300d.decoding.decision.policies import COMMAND, Kind
from p300d.decoding.model import Model
from p300d.decoding.paradigms import GRID
from p300d.engine.access.eeg.pointer import EegPointer
from p300d.engine.access.eeg.triggers import trigger_for
from p300d.engine.access.p300 import P300
from p300d.engine.calibration.calibration import Calibration
from p300d.engine.calibration.cueing import Cueing, Result
from p300d.engine.calibration.trial import Trial
from p300d.engine.effects import EndRecording
from p300d.engine.feedback.announcer import Announcer
from p300d.engine.feedback.notices import Feedback
from p300d.engine.paradigms.flashing import Rig
from p300d.engine.paradigms.registry import PARADIGMS
from p300d.engine.questions import Choice, Question
from p300d.engine.screen import Screen
from p300d.engine.selection import Selection
from p300d.locale.phrase import Phrase
from p300d.menus import HELP
from p300d.recording.types import Flash

_CALLED = Result("Calibration was stopped by a call for help.")


class _Overhearing:
    """It listens for a call for help among the flashes of a calibration."""

    def __init__(self) -> None:
        self.ring: tuple[int, ...] = ()
        self._listening: tuple[EegPointer, list[str]] | None = None  # and to which cells

    def hear(
        self, pointer: EegPointer, screen: Screen, flashes: list[Flash], now_s: float
    ) -> tuple[Question, Choice] | None:
        """Returns a call that was overheard, with the question that it answers."""
        kinds = {cell: Kind.HELP for cell in screen.flashing if screen.cells[cell].opens == HELP}
        question, trigger = Question(screen, COMMAND, kinds=kinds), trigger_for(screen)
        if not kinds:
            self.ring = ()
            return None
        if self._listening != (pointer, screen.ids):
            self._listening, offer = (pointer, screen.ids), trigger.offer(question)
            # The numbers can be counted too, or a cue obeyed would pass for restless eyes.
            risks = {cell: risk for cell, risk in offer.risks.items() if risk or not cell.isdecimal()}
            pointer.open(screen, replace(offer, risks=risks))
        pointer.hear(flashes)
        self.ring, taken = pointer.ring, trigger.take(pointer, screen, now_s)
        if taken is not None:
            self._listening = None
        return (question, taken) if isinstance(taken, Choice) and taken.cell in kinds else None


class Calibrator:
    def __init__(self, rig: Rig, selection: Selection, eeg: P300, announcer: Announcer) -> None:
        self.running: Cueing | None = None
        self._rig, self._selection, self._eeg, self._announcer = rig, selection, eeg, announcer
        self._overhearing = _Overhearing()
        self._concluded: dict[str, Any] | None = None

    @property
    def fields(self) -> Mapping[str, Any] | None:
        """These fields go into the status."""
        if running := self.running:
            words = running.advice or running.screen.note
            return {"running": True, "progress": running.screen.progress, "words": words}
        return self._concluded

    def calibrate(self, rival: Model | None, now_s: float, choose: str) -> None:
        blank = self._selection.dialogue.paradigm.blank()
        self._begin(Calibration(self._rig, blank, rival, choose, now_s))

    def try_out(self, now_s: float) -> None:
        dialogue = self._selection.dialogue
        names = [name for name in PARADIGMS if name == GRID or name in dialogue.panel.presentations]
        in_use = {dialogue.paradigm.name: dialogue.paradigm}
        blanks = [(in_use.get(name) or PARADIGMS[name](dialogue.menus, dialogue.panel)).blank() for name in names]
        self._begin(Trial(self._rig, blanks, now_s))

    def _begin(self, cueing: Cueing) -> None:
        self.running = cueing
        self._announcer.withdraw(Feedback.CALIBRATED)
        self._selection.start_afresh()

    def follow(self, now_s: float) -> Result | None:
        """Returns the result to end the calibration with, once it is over."""
        if (running := self.running) is None:
            return None
        flashes, running.placed = running.placed, []
        if pointer := self._eeg.pointer:
            if call := self._overhearing.hear(pointer, running.screen, flashes, now_s):
                self._selection.take(*call, now_s)
                return _CALLED
            if self._overhearing.ring != running.screen.ring:
                running.screen = replace(running.screen, ring=self._overhearing.ring)
        return running.result

    def end(self, result: Result, now_s: float) -> None:
        running, self.running = self.running, None
        assert running is not None
        running.interrupt(now_s)
        if result is not _CALLED:
            if running.cued is not None:
                self._eeg.lockout.chose(running.screen, running.cued, now_s)
            done = Phrase("Calibration is done.") if result.model else Phrase("Calibration has changed nothing.")
            self._announcer.tell(Feedback.CALIBRATED, done, now_s)
        self.conclude(result.words, changed=result.model is not None, trial=result.trial)
        self._rig.emit(EndRecording())

    def conclude(self, words: str, changed: bool, trial: Mapping[str, Any] | None = None) -> None:
        number = self._concluded["number"] + 1 if self._concluded else 1
        self._concluded = {"running": False, "progress": 1.0, "words": words, "changed": changed, "number": number}
        if trial is not None:
            self._concluded |= {"trial": trial}
