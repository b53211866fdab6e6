"""Lets the decoder learn from a selection only once the person has let it stand."""

from p300d.decoding.decoder import Decoder, Lesson
from p300d.engine.effects import Emit, KeepModel

_STANDS_AFTER_S = 45.0


class Learner:
    def __init__(self, decoder: Decoder, emit: Emit) -> None:
        self._decoder, self._emit = decoder, emit
        self._lesson: Lesson | None = None
        self._item_id, self._chosen_s = "", 0.0

    def chose(self, item_id: str, undoes: bool, now_s: float) -> None:
        """Call before the decoder begins its next selection."""
        lesson = self._decoder.lesson()
        if not undoes and item_id != self._item_id:  # the same again may be a toggle put back
            self._learn()
        self._lesson, self._item_id, self._chosen_s = lesson, item_id, now_s

    def forget(self) -> None:
        self._lesson, self._item_id = None, ""

    def rest(self, now_s: float) -> None:
        """Call between selections."""
        if now_s - self._chosen_s > _STANDS_AFTER_S:
            self._learn()

    def _learn(self) -> None:
        if self._lesson is not None and self._decoder.learn(self._lesson):
            self._emit(KeepModel(self._decoder.model, calibrated=False))
        self.forget()
