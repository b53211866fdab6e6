"""The one signal path of the daemon, `decode`, `replay` and the simulator: samples and flashes in, verdicts out."""

import math
from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.delays import carried_belief, first_belief
from p300d.decoding.discriminant import KIND
from p300d.decoding.electrodes import ElectrodeWatch
from p300d.decoding.epochs import find_channels
from p300d.decoding.evidence import COMMAND, LETTER, Evidence, Policy
from p300d.decoding.learning import Lesson, learnt_from
from p300d.decoding.mimicry import is_mimicry
from p300d.decoding.model import Model
from p300d.decoding.scoring import AdaptiveScoring, FixedScoring, usual_sizes_uv
from p300d.decoding.stream import EpochStream
from p300d.errors import InputError

__all__ = ["COMMAND", "LETTER", "Decoder", "Lesson", "Policy", "Verdict"]

_LEAST_STRENGTH = 0.5  # half the separation takes four times the flashes


@dataclass(frozen=True, eq=False)
class Verdict:
    item: str | None  # once set, it stays until the next `begin`
    confidence: float  # the leading item's posterior
    flashes: int  # used so far, or up to the decision
    pending: int  # flashes that wait for their samples
    end_s: float  # the time of the last sample used
    posterior: Floats  # (items,); what it lacks of 1 is the chance that nobody is choosing


@dataclass(frozen=True, eq=False)
class _Heard:
    """A flash that gave evidence."""

    rows: list[int]
    epoch: Floats
    white: Floats


class Decoder:
    """All times are signal time: samples pushed over the rate, straight through segments.

    `scores` has a number for each flash of this selection whose samples have come: 0 is no evidence.
    """

    def __init__(self, model: Model, channels: Sequence[str], rate_hz: float) -> None:
        model.front_end.check_rate(rate_hz)
        self.model, self._rate_hz = model, rate_hz
        found = find_channels(model.channels, channels)
        self._present = [row for row, column in enumerate(found) if column is not None]
        lacking = [name for name, column in zip(model.channels, found, strict=True) if column is None]
        if lacking and (model.personal or not self._present):
            raise InputError(
                f"The model needs {'' if model.personal else 'some of '}the channels {', '.join(lacking)}, but the "
                f"signal has only {', '.join(channels)}. Mend the channel names, or calibrate with these electrodes."
            )
        self._stream = EpochStream(model.front_end, rate_hz, [column for column in found if column is not None])
        self._delay_belief = first_belief(model.personal)
        self._used = list(range(len(self._present)))
        self._whole = AdaptiveScoring(model, self._present) if model.scorer.kind == KIND else FixedScoring(model)
        self._scoring: AdaptiveScoring | FixedScoring | None = self._whole
        self._excluded, self._enough_named = np.zeros(len(self._present), bool), True
        self._watch = ElectrodeWatch(usual_sizes_uv(model)[self._present])
        self.begin((), COMMAND)

    def push(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        """`samples_uv` is (samples, channels), and may hold NaN."""
        self._stream.push(samples_uv, new_segment, self._waiting[0][1] if self._waiting else math.inf)

    def begin(self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None = None) -> None:
        """Starts a selection, and drops the one before."""
        if not self.model.personal:  # the starter may be slow, but not wrong
            policy = replace(policy, confidence=max(policy.confidence, COMMAND.confidence))
        self._items, self._policy = tuple(items), policy
        self._evidence = Evidence(items, policy, prior, self._delay_belief)
        self._waiting: list[tuple[float, int, int, list[int]]] = []  # onset, first sample, end sample, items lit
        self._heard: list[_Heard] = []
        self._lesson: Lesson | None = None
        self.scores: list[float] = []
        posterior = self._evidence.joint().sum(axis=1)
        now_s = self._stream.count / self._rate_hz
        self._verdict = Verdict(None, float(posterior.max(initial=0)), 0, 0, now_s, posterior)

    def flash(self, onset_s: float, items: Iterable[str]) -> None:
        """A flash that really lit. It may come before its samples, or up to 5 s after."""
        insort(self._waiting, (onset_s, *self._stream.span(onset_s), self._evidence.rows(items)))

    def advance(self) -> Verdict:
        """Weighs every flash whose samples have come."""
        while self._waiting and self._waiting[0][2] <= self._stream.count:
            onset_s, _, end, rows = self._waiting.pop(0)
            self.scores.append(self._weigh(onset_s, rows))
            if self._verdict.item is None:
                self._judge((end - 1) / self._rate_hz)
        if self._verdict.pending != len(self._waiting):
            self._verdict = replace(self._verdict, pending=len(self._waiting))
        return self._verdict

    def leader(self) -> str:
        """The likeliest item, however unlikely."""
        return self._items[self._evidence.leader()]

    def exclude(self, channels: Iterable[str]) -> bool:
        """Leaves out these electrodes, in place of those named before. False if too little is left to choose with."""
        bad = {name.casefold() for name in channels}
        excluded = np.array([self.model.channels[row].casefold() in bad for row in self._present])
        if (excluded != self._excluded).any():
            # Our own watch sees only epochs. Told "too little", a caller stops flashing, and it could never relent.
            self._watch = ElectrodeWatch(usual_sizes_uv(self.model)[self._present])
            self._excluded = excluded
            self._enough_named = self._choose_electrodes()
        return self._enough_named

    def lesson(self) -> Lesson | None:
        """What the selection just decided could teach. Only a personal default model with all its electrodes learns."""
        return self._lesson

    def learn(self, lesson: Lesson | None) -> bool:
        """For a choice that the person let stand. True if `model` changed."""
        if lesson is None or not isinstance(self._whole, AdaptiveScoring):
            return False
        if (model := learnt_from(self.model, lesson)) is not None:
            self.model = model
            self._whole.use(model)
        return model is not None

    def _choose_electrodes(self) -> bool:
        used = np.flatnonzero(~(self._excluded | self._watch.off)).tolist()
        if used != self._used:
            self._used, self._heard, self._scoring = used, [], None
            if len(used) == len(self._present):
                self._scoring = self._whole
            elif isinstance(self._whole, AdaptiveScoring) and 3 * len(used) >= len(self._present):
                rest = AdaptiveScoring(self.model, [self._present[k] for k in used])
                self._scoring = rest if rest.strength >= _LEAST_STRENGTH * self._whole.strength else None
        return self._scoring is not None

    def _weigh(self, onset_s: float, rows: list[int]) -> float:
        cut = self._stream.cut(onset_s)
        if cut is None:
            return 0.0
        # All at once is the amplifier's fault, not the electrodes', and must cost nothing once it has passed.
        if not cut.dead.all() and self._watch.add(cut.epoch, cut.dead):
            self._choose_electrodes()
        epoch, spoilt = cut.epoch[self._used], int((cut.holed | cut.dead)[self._used].sum())
        # The default scorer turns down a few spoilt channels as it does any artefact.
        if self._scoring is None or spoilt > (len(epoch) // 3 if isinstance(self._scoring, AdaptiveScoring) else 0):
            return 0.0
        scale = self.model.scale.weakened(self._scoring.strength)
        reading = self._scoring.read(epoch)
        standard = scale.standardise(reading.scores[0]) * reading.calm[0]
        if self._verdict.item is None:
            self._evidence.add(rows, scale.log_ratios(standard))
            if reading.white is not None:
                self._heard.append(_Heard(rows, epoch, reading.white[0]))
        return float(standard @ self._delay_belief)

    def _judge(self, end_s: float) -> None:
        joint = self._evidence.joint()
        posterior = joint.sum(axis=1)
        confidence, item = float(posterior.max(initial=0)), None
        if confidence >= self._policy.confidence:
            row = int(posterior.argmax())
            heard = [flash for flash in self._heard if row in flash.rows]
            if not self._is_mimicry(heard):
                item = self._items[row]
                self._delay_belief = carried_belief(joint[row], self.model.personal)
                if heard and self.model.personal and self._scoring is self._whole:
                    epochs = np.array([flash.epoch for flash in heard])
                    self._lesson = Lesson(epochs, int(joint[row].argmax()), confidence)
        self._verdict = Verdict(item, confidence, len(self.scores), 0, end_s, posterior)

    def _is_mimicry(self, heard: list[_Heard]) -> bool:
        if not heard or not isinstance(self._scoring, AdaptiveScoring):
            return False
        white = np.array([flash.white for flash in heard])
        return is_mimicry(white, self._scoring.discriminant.responses, self.model.personal)
