"""A press is evidence. It was either an answer to some ring, after the person's usual delay, or a stray one.

Where the odds that it was meant are too low for the item, the ring goes away and comes again, and a press at that
moment multiplies them. This is a sequential test, as dynamic stopping is for the EEG.
"""

import math
import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from p300d.decoding.decision.policies import Kind
from p300d.engine.access.hands.habits import Habits
from p300d.engine.access.protocol import Cells
from p300d.engine.events import Pressed
from p300d.engine.paradigms.layouts import YES
from p300d.engine.questions import Question
from p300d.language.keys import CLEAR, SPEAK

# The greatest doubt at which a press takes an item. One press alone is held to less, as the rate of strays is reckoned
# too low for as long as some of them choose, and so pass for meant.
_RISK, _RISK_OF_A_YES, _RISK_ONCE_ASKED = 0.005, 0.002, 0.01
_RISKY = (Kind.COMMAND, Kind.HELP, Kind.ANSWER)  # Any other kind is soon undone, and is never asked about,
_RISKY_KEYS = re.compile(rf"{SPEAK}|{CLEAR}|quick-\d+")  # but for these.
_MOST_RIVALRY = 0.5  # the likelihood of the next ring or the last, against that of the likeliest

_ANSWERS_AT = (0.85, 0.15)  # the chance that someone who meant it answers each showing
_MOST_PRESSES = 4
_LEAST_GAP_S, _LEAST_SHOWN_S = 1.0, 0.6


class _Ring(NamedTuple):
    cells: Cells
    since_s: float
    share: float  # the chance that someone who wants anything wants this


class Aim(NamedTuple):
    cells: Cells
    delay_s: float
    odds: float  # that it was meant, against a stray
    rivalry: float = 0.0

    @property
    def confidence(self) -> float:
        return 1 / (1 + 1 / self.odds + self.rivalry)

    def is_sure_enough(self, question: Question, *, was_asked: bool, is_off_beat: bool) -> bool:
        """A press that is off the person's beat is asked about however steady they seem. That finds strays out."""
        item, kind = question.screen.cells[self.cells[0]], question.kinds[self.cells[0]]
        if kind not in _RISKY and not (kind is Kind.LETTER and _RISKY_KEYS.fullmatch(item.id)):
            return True
        if was_asked:
            return 1 / (1 + self.odds) <= _RISK_ONCE_ASKED
        risk = _RISK_OF_A_YES if item is YES and kind is Kind.COMMAND else _RISK
        return not is_off_beat and self.rivalry <= _MOST_RIVALRY and 1 / (1 + self.odds) <= risk


class Rings:
    """It remembers the latest rings of one question, to find which of them a press answers."""

    def __init__(self) -> None:
        self._rings: deque[_Ring] = deque(maxlen=16)

    def show(self, cells: Cells, share: float, now_s: float) -> None:
        self._rings.append(_Ring(cells, now_s, share))

    def _seen(self, press: Pressed) -> list[_Ring]:
        """A link that stalls leaves an old ring standing."""
        return [ring for ring in self._rings if ring.since_s <= min(press.began_s, press.shown_s)]

    def since_s(self, cell: int, press: Pressed) -> float:
        return max((ring.since_s for ring in self._seen(press) if cell in ring.cells), default=-math.inf)

    def aim(self, press: Pressed, density: Callable[[float], float], grace_s: float, strays_hz: float) -> Aim | None:
        """Finds the likeliest ring, which may have gone up to `grace_s` ago, and its odds against `strays_hz`."""
        seen = self._seen(press)
        ends_s = [*(ring.since_s for ring in seen[1:]), math.inf]
        weighed = [
            (ring.share * density(press.began_s - ring.since_s), ring)
            for ring, end_s in zip(seen, ends_s, strict=False)
            if ring.cells and press.began_s <= end_s + grace_s
        ]
        likelihood, best = max(weighed, default=(0.0, None))
        if best is None or likelihood <= 0:
            return None
        rivals = sum(other for other, ring in weighed if ring.cells != best.cells)
        return Aim(best.cells, press.began_s - best.since_s, likelihood / strays_hz, rivals / likelihood)


@dataclass
class SecondPress:
    """It asks for one more press about one cell: a gap, then the ring, and both once more if no press comes."""

    aim: Aim
    habits: Habits
    due_s: float = math.inf
    is_ringed: bool = False
    shown_s: float = -math.inf
    showings: int = 0
    presses: int = 0

    def begin(self, now_s: float) -> None:
        self.is_ringed, self.shown_s, self.showings, self.presses = False, -math.inf, 0, self.presses + 1
        self.due_s = now_s + max(_LEAST_GAP_S, self.habits.delay_s)

    @property
    def lasts_s(self) -> float:
        """The ring stays only for as long as a press would count for much."""
        return max(_LEAST_SHOWN_S, self.habits.delay_s * math.exp(2 * self.habits.kept.delay_spread))

    def follow(self, now_s: float) -> bool:
        """Returns False once the time is up."""
        if now_s >= self.due_s:
            self.is_ringed = not self.is_ringed
            if self.is_ringed:
                self.shown_s, self.showings = now_s, self.showings + 1
            self.due_s = now_s + (self.lasts_s if self.is_ringed else _LEAST_GAP_S)
        return self.showings <= len(_ANSWERS_AT) and self.presses <= _MOST_PRESSES

    def weigh(self, press: Pressed, now_s: float) -> Aim | None:
        """Returns the new odds, unless the press came before the ring. Either way, the gap begins again."""
        is_an_answer = -math.inf < self.shown_s < min(press.began_s, press.shown_s + 1e-9)
        if is_an_answer:
            delay_s, chance = press.began_s - self.shown_s, _ANSWERS_AT[self.showings - 1]
            ratio = chance * self.habits.density(delay_s) / self.habits.stray_rate_hz(now_s)
            self.aim = Aim(self.aim.cells, delay_s, ratio / (1 / self.aim.odds + self.aim.rivalry))
        self.begin(now_s)
        return self.aim if is_an_answer else None
