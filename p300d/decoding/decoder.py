"""The one signal path of the daemon, `decode`, `replay` and the simulator: samples and flashes in, verdicts out."""

import math
from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.discriminant import KIND, Discriminant
from p300d.decoding.epochs import find_channels
from p300d.decoding.evidence import COMMAND, DELAY_PRIOR, DELAYS_S, LETTER, NO_DELAY, Evidence, Policy
from p300d.decoding.model import Model
from p300d.decoding.scoring import score_epochs
from p300d.decoding.stream import EpochStream
from p300d.errors import InputError

__all__ = ["COMMAND", "LETTER", "Decoder", "Lesson", "Policy", "Verdict"]


@dataclass(frozen=True, eq=False)
class Verdict:
    item: str | None  # once set, it stays until the next `begin`
    confidence: float  # the leading item's posterior
    flashes: int  # used so far, or up to the decision
    pending: int  # flashes that wait for their samples
    end_s: float  # the time of the last sample used
    posterior: Floats  # (items,); what it lacks of 1 is the chance that nobody is choosing


@dataclass(frozen=True, eq=False)
class Lesson:
    item: str


class Decoder:
    """All times are signal time: samples pushed over the rate, straight through segments."""

    def __init__(self, model: Model, channels: Sequence[str], rate_hz: float) -> None:
        model.front_end.check_rate(rate_hz)
        self.model, self._rate_hz = model, rate_hz
        found = find_channels(model.channels, channels)
        self._present = [row for row, column in enumerate(found) if column is not None]
        lacking = [name for name, column in zip(model.channels, found, strict=True) if column is None]
        if lacking and (model.personal or not self._present):
            raise InputError(
                f"The model needs the channels {', '.join(lacking)}, but the signal has only {', '.join(channels)}. "
                "Mend the channel names, or calibrate again with these electrodes."
            )
        self._stream = EpochStream(model.front_end, rate_hz, [c for c in found if c is not None], DELAYS_S)
        self._used: list[int] = []
        self.exclude(())
        self.begin((), COMMAND)

    def push(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        """`samples_uv` is (samples, channels), and may hold NaN."""
        self._stream.push(samples_uv, new_segment, self._waiting[0][1] if self._waiting else math.inf)

    def begin(self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None = None) -> None:
        """Starts a selection, and drops the one before."""
        self._items, self._policy = tuple(items), policy
        self._evidence = Evidence(items, policy, prior, DELAY_PRIOR)
        self._waiting: list[tuple[float, int, int, list[int]]] = []
        self.scores: list[float] = []
        posterior = self._evidence.joint().sum(axis=1)
        self._verdict = Verdict(
            None, float(posterior.max(initial=0)), 0, 0, self._stream.count / self._rate_hz, posterior
        )

    def flash(self, onset_s: float, items: Iterable[str]) -> None:
        """A flash that really lit. It may come before its samples, or up to 5 s after."""
        insort(self._waiting, (onset_s, *self._stream.span(onset_s), self._evidence.rows(items)))

    def advance(self) -> Verdict:
        while self._waiting and self._waiting[0][2] <= self._stream.count:
            onset_s, _, end, rows = self._waiting.pop(0)
            cut = self._stream.cut(onset_s)
            standard = np.zeros(len(DELAYS_S))
            if cut is not None and self._used and not cut[1][self._used].any():
                epochs = cut[0][:, self._used]
                scores = self._scorer.score(epochs) if self._scorer else score_epochs(self.model.scorer, epochs)
                standard = self.model.scale.standardise(scores)
            self.scores.append(float(standard[NO_DELAY]))
            if self._verdict.item is None:
                self._evidence.add(rows, self.model.scale.log_ratios(standard))
                posterior = self._evidence.joint().sum(axis=1)
                best = float(posterior.max(initial=0))
                item = self.leader() if best >= self._policy.confidence else None
                self._verdict = Verdict(item, best, len(self.scores), 0, (end - 1) / self._rate_hz, posterior)
        if self._verdict.pending != len(self._waiting):
            self._verdict = replace(self._verdict, pending=len(self._waiting))
        return self._verdict

    def leader(self) -> str:
        """The likeliest item, however unlikely."""
        return self._items[self._evidence.leader()]

    def exclude(self, channels: Iterable[str]) -> bool:
        """Leaves out these electrodes, and no others, from now on. False if too little is left to choose with."""
        bad = {name.casefold() for name in channels}
        used = [k for k, row in enumerate(self._present) if self.model.channels[row].casefold() not in bad]
        flexible = self.model.scorer.kind == KIND
        self._used = used if len(used) >= (len(self._present) / 2 if flexible else len(self._present)) else []
        rows = [self._present[k] for k in self._used]
        self._scorer = Discriminant(self.model.scorer.arrays, rows) if flexible and rows else None
        return bool(self._used)

    def lesson(self) -> Lesson | None:
        """What the selection just decided could teach, if anything."""
        return None

    def learn(self, lesson: Lesson | None) -> bool:
        """True if `model` changed."""
        return False
