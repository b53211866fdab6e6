"""Online adaptation waits here: a selection gives pseudo-labels only once the person has let it stand."""

from p300d.decoding.decoder import Decoder
from p300d.decoding.selection import PseudoLabelled
from p300d.engine.effects import Emit, KeepModel

_STANDS_AFTER_S = 45.0


class Adaptation:
    def __init__(self, decoder: Decoder, emit: Emit) -> None:
        self._decoder, self._emit = decoder, emit
        self._pending: PseudoLabelled | None = None
        self._item_id, self._chosen_s = "", 0.0
        self._standing: list[PseudoLabelled] = []

    def chose(self, item_id: str, undoes: bool, now_s: float) -> None:
        """Call before the decoder begins its next selection. It learns nothing yet, as a command is on its way."""
        if not undoes and item_id != self._item_id:  # the same again may be a toggle put back
            self._let_stand()
        self._pending, self._item_id, self._chosen_s = self._decoder.pseudo_label(), item_id, now_s

    def forget(self) -> None:
        self._pending, self._item_id = None, ""

    def rest(self, now_s: float) -> None:
        """Call when no command is on its way, and no choice is near."""
        if now_s - self._chosen_s > _STANDS_AFTER_S:
            self._let_stand()
        while self._standing:
            if self._decoder.learn(self._standing.pop(0)):
                self._emit(KeepModel(self._decoder.model, calibrated=False))

    def _let_stand(self) -> None:
        if self._pending is not None:
            self._standing.append(self._pending)
        self.forget()
