"""Follows the caregiver's question of yes or no, and keeps what came of it."""

from collections.abc import Mapping
from typing import Any

from p300d.engine.effects import Effect, Evidence, Replied
from p300d.engine.questions import EEG

_NO_ANSWER = "No answer. That is not a no: they may be asleep, unsure, or not have heard."


class Asking:
    def __init__(self) -> None:
        self.fields: Mapping[str, Any] | None = None  # as in the status
        self._number, self._nobody = 0, 1.0

    @property
    def running(self) -> bool:
        return bool(self.fields and self.fields["running"])

    def begin(self) -> None:
        self._number, self._nobody = self._number + 1, 1.0
        self._set(None, None, "Waiting for the answer.")

    def follow(self, effect: Effect) -> None:
        if self.running and isinstance(effect, Evidence):
            self._nobody = 1 - float(effect.posterior.sum())
        elif isinstance(effect, Replied):
            # Nothing shows whether a hand was on its way to the right cell, so no figure is given for it.
            confidence, by = (effect.confidence, "") if effect.way == EEG else (None, f", by {effect.way}")
            self._set(effect.answer, confidence, f"{effect.answer.capitalize()}{by}.", effect.way)

    def give_up(self, why: str = "") -> None:
        """The confidence is then that nobody was answering, unless the question could not be put."""
        words = f"No answer, as the question could not be put to the end. {why}" if why else _NO_ANSWER
        self._set("no answer", None if why else self._nobody, words)

    def _set(self, answer: str | None, confidence: float | None, words: str, way: str | None = None) -> None:
        rounded = None if confidence is None else min(round(confidence, 3), 0.999)
        self.fields = {
            "number": self._number,
            "running": answer is None,
            "answer": answer,
            "confidence": rounded,
            "by": way,
            "words": words,
        }
