"""Listens for a call for help among the flashes of a calibration."""

from dataclasses import replace

from p300d.decoding.decision.policies import COMMAND, Kind
from p300d.engine.choosing.pointer import EegPointer
from p300d.engine.choosing.triggers import trigger_for
from p300d.engine.questions import Choice, Question
from p300d.engine.screen import Screen
from p300d.menus import HELP
from p300d.recording.types import Flash


class Overhearing:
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
