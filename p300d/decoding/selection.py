"""One open question: its evidence, the flashes that gave it, and what they could teach."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.evidence import Evidence
from p300d.decoding.mimicry import is_mimicry
from p300d.decoding.variants import Weighed, likeliest_delay

_KEPT_FLASHES = 240
_MOST_CHECKED = 24  # of the leader's epochs, for mimicry
_ATTENDING_AT_FIRST = 20.0  # odds that attention was there from the first flash kept, against any one later onset


@dataclass(frozen=True, eq=False)
class Lesson:
    epochs: Floats  # of the chosen item's flashes: (n, the model's working channels, bins), µV
    delay: int  # which of DELAYS_S they came with
    confidence: float
    weights: Floats | None = None  # (n,): the chance that attention had begun by each
    others: Floats | None = None  # the epochs of the other flashes meanwhile
    rows: tuple[int, ...] | None = None  # which of the decoder's channels were working, if not all


@dataclass(frozen=True, eq=False)
class Heard:
    """A flash that gave evidence."""

    rows: list[int]  # the items that it lit
    epoch: Floats
    white: Floats | None
    weighed: Weighed


class Selection:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.heard: deque[Heard] = deque(maxlen=_KEPT_FLASHES)
        self.beliefs = evidence.beliefs()

    def add(self, flash: Heard) -> None:
        self.evidence.add(flash.rows, flash.weighed.log_ratios, flash.weighed.late_log_ratios)
        self.heard.append(flash)
        self.beliefs = self.evidence.beliefs()

    def doubt(self) -> None:
        self.evidence.doubt()
        self.beliefs = self.evidence.beliefs()

    @property
    def confidence(self) -> float:
        return float(self.beliefs[0].max(initial=0))

    def is_mimicked(self, responses: Floats, personal: bool) -> bool:
        """Whether the leader owes its lead to an artefact. `responses` are those of the Discriminant."""
        own, weights = self._since_onset(self.heard)
        whites = [flash.white for flash, weight in zip(own, weights, strict=True) if weight > 0.3]
        checked = [white for white in whites[-_MOST_CHECKED:] if white is not None]
        return bool(checked) and is_mimicry(np.array(checked), responses, personal)

    def lesson(self, flashes: Sequence[Heard], rows: tuple[int, ...] | None) -> Lesson | None:
        """What these of its flashes teach, if the leader was being chosen."""
        own, weights = self._since_onset(flashes)
        if not own:
            return None
        leader, first = self.evidence.leader(), flashes.index(own[int((weights > 0.3).argmax())])
        others = [flash.epoch for flash in flashes[first:] if leader not in flash.rows]
        return Lesson(
            np.array([flash.epoch for flash in own]),
            likeliest_delay(self.evidence.joint()[leader]),
            self.confidence,
            weights,
            np.array(others) if others else None,
            rows,
        )

    def _since_onset(self, flashes: Sequence[Heard]) -> tuple[list[Heard], Floats]:
        """The leader's flashes, and the chance that attention had begun by each."""
        leader = self.evidence.leader()
        own = [flash for flash in flashes if leader in flash.rows]
        if not own:
            return [], np.zeros(0)
        variant = int(self.evidence.joint()[leader].argmax())
        since = np.cumsum([flash.weighed.log_ratios[variant] for flash in own][::-1])[::-1]
        since[0] += np.log(_ATTENDING_AT_FIRST)
        onsets = np.exp(since - since.max())
        return own, np.cumsum(onsets) / onsets.sum()
