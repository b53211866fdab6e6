"""Words for the person that stand for a while, whatever screen is up."""

import math

from p300d.engine.effects import DeviceAnswered
from p300d.locale.phrase import Phrase
from p300d.menus import Item

_DONE_S, USUAL_S, LONG_S = 3.0, 5.0, 30.0


class Notice:
    def __init__(self) -> None:
        self._words, self._until_s = "", -math.inf

    def post(self, words: str, until_s: float) -> None:
        self._words, self._until_s = words, until_s

    def tell_of(self, item: Item, answer: DeviceAnswered, now_s: float) -> None:
        if not answer.obeyed:
            self.post(Phrase("{label}: the device did not respond.", label=item.label), now_s + USUAL_S)
        elif not item.repeat:  # whose steps are being counted
            self.post(Phrase("{label}: done", label=item.label), now_s + _DONE_S)

    def at(self, now_s: float) -> str:
        return self._words if now_s < self._until_s else ""
