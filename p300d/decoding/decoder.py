"""The one signal path of the daemon, `decode`, `replay` and the simulator: samples and flashes in, verdicts out."""

import math
from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.discriminant import KIND, narrowed
from p300d.decoding.electrodes import ElectrodeWatch
from p300d.decoding.epochs import find_channels
from p300d.decoding.evidence import COMMAND, LETTER, WAKE, Evidence, Policy
from p300d.decoding.intent import Wariness
from p300d.decoding.learning import Lesson, learnt_from
from p300d.decoding.learning.hindsight import Hindsight, Stretch
from p300d.decoding.model import Model
from p300d.decoding.paces import GRID, presentation_of
from p300d.decoding.scoring import AdaptiveScoring, FixedScoring, usual_sizes_uv
from p300d.decoding.selection import Heard, Selection
from p300d.decoding.signal_watch import SignalWatch, Trouble
from p300d.decoding.stare import Stare
from p300d.decoding.stream import EpochStream
from p300d.decoding.variants import VariantBelief
from p300d.errors import InputError

__all__ = ["COMMAND", "LETTER", "WAKE", "Decoder", "Lesson", "Policy", "Verdict"]

_LEAST_STRENGTH = 0.5  # half the separation takes four times the flashes
_UNCHECKED_STARTER_CONFIDENCE = 0.9999  # where no late response bears a choice out
_GAZES_TO_WONDER = 8


@dataclass(frozen=True, eq=False)
class Verdict:
    item: str | None  # once set, it stays until the next `begin`
    confidence: float  # the leading item's posterior
    flashes: int  # used so far, or up to the decision
    pending: int  # flashes that wait for their samples
    end_s: float  # the time of the last sample used
    posterior: Floats  # (items,); what it lacks of 1 is the chance that nobody is choosing


class Decoder:
    """All times are signal time: samples pushed over the rate, straight through segments.

    `scores` has a number for each flash of this selection whose samples have come: 0 is no evidence. A caller whose
    selections have no end may empty it. With `hindsight`, the grid's starter learns from the choices that it missed.
    A `wary` decoder starts as if it had seen this person's gaze rest, and measures what their stare gives.
    """

    def __init__(
        self, model: Model, channels: Sequence[str], rate_hz: float, *, hindsight: bool = False, wary: bool = False
    ) -> None:
        model.front_end.check_rate(rate_hz)
        self.model, self._rate_hz, self._wary = model, rate_hz, wary
        found = find_channels(model.channels, channels)
        self._present = [row for row, column in enumerate(found) if column is not None]
        lacking = [name for name, column in zip(model.channels, found, strict=True) if column is None]
        if lacking and (model.personal or not self._present):
            raise InputError(
                f"The model needs {'' if model.personal else 'some of '}the channels {', '.join(lacking)}, but the "
                f"signal has only {', '.join(channels)}. Fix the channel names, or calibrate with these electrodes."
            )
        self._stream = EpochStream(model.front_end, rate_hz, [column for column in found if column is not None])
        self._used = list(range(len(self._present)))
        self.inputs = [channels[column] for column in found if column is not None]  # that it reads, as they are spelt
        self._whole = AdaptiveScoring(model, self._present) if model.scorer.kind == KIND else FixedScoring(model)
        self._scoring: AdaptiveScoring | FixedScoring | None = self._whole
        self._excluded, self._enough_named = np.zeros(len(self._present), bool), True
        self._watch = ElectrodeWatch(usual_sizes_uv(model)[self._present])
        self._signal, self._wariness = SignalWatch(), Wariness(wary, model.personal)
        # Without a gaze no late response is asked for, and a second look alone finds choices in idle noise.
        self._hindsight = Hindsight() if hindsight and not model.personal and self._needs_gaze else None
        self._variants, self._stretch = self._first_variants(), Stretch(())
        self.begin((), COMMAND)

    @property
    def trouble(self) -> str:
        """Why the last flashes could not make a choice, in words; empty if they could."""
        has_learnt = self.model.personal or bool(self.model.scorer.arrays.get("learnt_targets"))
        only_looking = not has_learnt and self._wariness.gazes_since_choice >= _GAZES_TO_WONDER
        trouble = Trouble.NO_RESPONSE if not self.model.scale.separation else self._signal.trouble
        return trouble.value if trouble else Trouble.ONLY_LOOKING.value if only_looking else ""

    @property
    def sees_only_looking(self) -> bool:
        """Whether `trouble` may mean no more than that nobody is choosing."""
        return self.trouble == Trouble.ONLY_LOOKING.value

    @property
    def sees_intent(self) -> bool:
        """Whether it can tell choosing from a resting gaze."""
        return self._whole.late_is_clear or not self._needs_gaze

    @property
    def _needs_gaze(self) -> bool:
        """Where all items come in one place, a resting gaze favours none of them."""
        return presentation_of(self.model) == GRID

    @property
    def held(self) -> list[str]:
        """The items that cannot be chosen yet, as the person has not let go of them."""
        return [self._items[row] for row in self._selection.evidence.held]

    @property
    def working_channels(self) -> list[str]:
        """In the order of a lesson's epochs."""
        return [self.model.channels[self._present[row]] for row in self._used]

    def interest(self) -> Floats:
        """(items,): how much each needs flashing. A resting gaze counts for little, as it may rest for hours."""
        interest: Floats = np.array([1, 0.1, 1]) @ self._selection.beliefs
        return interest

    def push(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        """`samples_uv` is (samples, channels), and may hold NaN."""
        self._stream.push(samples_uv, new_segment, self._waiting[0][1] if self._waiting else math.inf)

    def begin(
        self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None = None, held: Iterable[str] = ()
    ) -> None:
        """Starts a selection, and drops the one before. The person may still be attending to a `held` item."""
        self._end_stretch()
        self._wariness.end_question()
        self._items, self._asked_policy, self._prior = tuple(items), policy, prior
        self._start_evidence(held)
        self._waiting: list[tuple[float, int, int, list[int]]] = []  # onset, first sample, end sample, items lit
        self._flashes = 0
        self._doubt_shares: dict[int, float] = {}
        self.scores: list[float] = []
        now_s = self._stream.count / self._rate_hz
        self._verdict = Verdict(None, self._selection.confidence, 0, 0, now_s, self._selection.beliefs[0])

    def go_on(self, policy: Policy, prior: Mapping[str, float]) -> None:
        """Starts the next selection among the same items, with the flashes that still wait for their samples."""
        waiting = self._waiting
        self.begin(self._items, policy, prior)
        self._waiting = waiting

    def ask_more_of(self, items: Iterable[str], nats: float) -> None:
        """In this selection, these need that much more evidence than the rest."""
        self._doubt_shares = dict.fromkeys(self._selection.evidence.rows(items), math.exp(-nats))

    def release(self) -> None:
        """Waits no longer for the person to let go."""
        self._selection.evidence.release()

    def flash(self, onset_s: float, items: Iterable[str]) -> None:
        """A flash that really lit. It may come before its samples, or up to 5 s after."""
        insort(self._waiting, (onset_s, *self._stream.span(onset_s), self._selection.evidence.rows(items)))

    def advance(self) -> Verdict:
        """Weighs every flash whose samples have come."""
        while self._waiting and self._waiting[0][2] <= self._stream.count:
            onset_s, _, end, rows = self._waiting.pop(0)
            self.scores.append(self._weigh(onset_s, rows))
            self._flashes += 1
            if self._verdict.item is None:
                self._judge((end - 1) / self._rate_hz)
            if self._verdict.item is None:  # slow work must never come between a choice and its command
                self._keep_up()
        if self._verdict.pending != len(self._waiting):
            self._verdict = replace(self._verdict, pending=len(self._waiting))
        return self._verdict

    def leader(self) -> str:
        """The likeliest item, however unlikely."""
        return self._items[self._selection.evidence.leader()]

    def exclude(self, channels: Iterable[str]) -> bool:
        """Leaves out these electrodes, in place of those named before. False if too little is left to choose with."""
        bad = {name.casefold() for name in channels}
        excluded = np.array([name.casefold() in bad for name in self.inputs])
        if (excluded != self._excluded).any():
            # Our own watch sees only epochs. Told "too little", a caller stops flashing, and it could never relent.
            self._watch = ElectrodeWatch(usual_sizes_uv(self.model)[self._present])
            self._excluded = excluded
            self._enough_named = self._choose_electrodes()
        return self._enough_named

    def lesson(self) -> Lesson | None:
        """What the selection just decided could teach. Only a default model learns."""
        if self._verdict.item is None or not isinstance(self._scoring, AdaptiveScoring):
            return None
        return self._selection.lesson(self._stretch.flashes, self._working_rows)

    def learn(self, lesson: Lesson | None) -> bool:
        """For a choice that the person let stand. True if `model` changed."""
        whole, scoring = self._whole, self._scoring
        if lesson is None or not (isinstance(whole, AdaptiveScoring) and isinstance(scoring, AdaptiveScoring)):
            return False
        if lesson.rows != self._working_rows:
            return False
        model = learnt_from(narrowed(self.model, self._present), lesson, scoring.background.lags)
        if model is None:
            return False
        self.model, self._present = model, list(range(len(self._present)))
        whole.use(model, self._present)
        if scoring is not whole:
            scoring.use(model, self._used)
        if (variants := self._first_variants()).responses != self._variants.responses:
            self._variants = variants
            self._start_evidence(self.held)
        self._wariness.personal = model.personal
        if model.personal:  # it misses little, and what it misses is mostly a resting gaze
            self._hindsight = None
        if self._hindsight:
            self._hindsight.think_again()
        return True

    @property
    def _working_rows(self) -> tuple[int, ...] | None:
        return None if len(self._used) == len(self._present) else tuple(self._used)

    def _first_variants(self) -> VariantBelief:
        responses = len(self._whole.discriminant.separations) if isinstance(self._whole, AdaptiveScoring) else 1
        return VariantBelief(responses, self.model.personal, bool(self.model.scorer.arrays.get("learnt_targets")))

    def _start_evidence(self, held: Iterable[str]) -> None:
        policy = self._asked_policy
        if not self._needs_gaze:
            policy = replace(policy, intent_nats=None)
        if not self.model.personal:  # the starter may be slow, but not wrong
            least = COMMAND.confidence if self._needs_gaze else _UNCHECKED_STARTER_CONFIDENCE
            policy = replace(policy, confidence=max(policy.confidence, least))
        self._policy = policy
        self._selection = Selection(
            Evidence(self._items, policy, self._prior, self._variants.prior(), self._intent_nats(), held)
        )
        self._stretch, self._stare = Stretch(self._items), Stare()

    @property
    def _watches_stares(self) -> bool:
        return self._wary and self.model.personal

    def _intent_nats(self) -> float | None:
        return self._wariness.nats(self._policy, self._whole.late_scale, self._whole.late_is_clear)

    def _choose_electrodes(self) -> bool:
        used = np.flatnonzero(~(self._excluded | self._watch.off)).tolist()
        if used != self._used:
            self._used, self._scoring = used, None
            self._selection.heard.clear()
            self._stretch, self._hindsight = Stretch(self._items), self._hindsight and Hindsight()
            if len(used) == len(self._present):
                self._scoring = self._whole
            elif isinstance(self._whole, AdaptiveScoring) and 3 * len(used) >= len(self._present):
                rest = AdaptiveScoring(self.model, [self._present[k] for k in used])
                enough = rest.electrode_strength >= _LEAST_STRENGTH * self._whole.electrode_strength
                self._scoring = rest if enough else None
        return self._scoring is not None

    def _weigh(self, onset_s: float, rows: list[int]) -> float:
        cut = self._stream.cut(onset_s)
        if cut is None:
            self._signal.add(0.0, Trouble.BROKEN)
            return 0.0
        # All at once is the amplifier's fault, not the electrodes', and must cost nothing once it has passed.
        if not cut.dead.all() and self._watch.add(cut.epoch, cut.dead):
            self._choose_electrodes()
        epoch, spoilt, scoring = cut.epoch[self._used], int((cut.holed | cut.dead)[self._used].sum()), self._scoring
        # The default scorer turns down a few spoilt channels as it does any artefact.
        if scoring is None or spoilt > (len(epoch) // 3 if isinstance(scoring, AdaptiveScoring) else 0):
            self._signal.add(0.0, Trouble.BROKEN if scoring and not cut.dead.any() else Trouble.ELECTRODES)
            return 0.0
        reading = scoring.read(epoch)
        lit_leader = bool(rows) and self._selection.evidence.leader() in rows
        weighed = scoring.weigh(reading, lit_leader, self._watches_stares and self._stare.is_on(rows))
        self._signal.add((scoring.strength / scoring.electrode_strength) ** 2 * float(reading.calm[0]), Trouble.LOUD)
        if self._verdict.item is None:
            flash = Heard(rows, epoch, None if reading.white is None else reading.white[0], weighed)
            self._selection.add(flash)
            self._stretch.flashes.append(flash)
        return self._variants.score(weighed)

    def _judge(self, end_s: float) -> None:
        selection, item = self._selection, None
        doubt_share = self._doubt_shares.get(selection.evidence.leader(), 1.0) if self._doubt_shares else 1.0
        if 1 - selection.confidence <= doubt_share * (1 - self._policy.confidence):
            if self._is_mimicked():
                selection.doubt()
                self._signal.refused()
            else:
                item = self.leader()
                self._variants.carry(selection.evidence.joint()[selection.evidence.leader()])
                self._wariness.saw_choice(selection.evidence.leader())
                self._signal.chose()
        self._verdict = Verdict(item, selection.confidence, self._flashes, 0, end_s, selection.beliefs[0])

    def _is_mimicked(self) -> bool:
        scoring = self._scoring
        return isinstance(scoring, AdaptiveScoring) and self._selection.is_mimicked(
            scoring.discriminant.responses, self.model.personal
        )

    def _keep_up(self) -> None:
        """With the gaze, the background and what can be learnt."""
        selection = self._selection
        gazed_at = selection.evidence.gazed_at()
        self._stare.follow(gazed_at, selection.beliefs)
        if self._wariness.follow(gazed_at):
            selection.evidence.ask_intent(self._intent_nats())
            if self._is_mimicked():  # a blink can hide the late response, and pass for a resting gaze
                self._signal.refused()
        if self._hindsight:
            self._stretch.note_hint(selection, self._working_rows)
        if self._stretch.is_over(selection):
            self._end_stretch()
        if isinstance(self._scoring, AdaptiveScoring):
            self._scoring.follow_background()
            if self._hindsight:
                nats = self._wariness.hindsight_nats if self._policy.intent_nats else None
                self.learn(self._hindsight.step(self._scoring, selection.confidence, nats))

    def _end_stretch(self) -> None:
        missed = self._stretch.hint is not None and self._verdict.item is None
        if missed and self._hindsight and isinstance(self._scoring, AdaptiveScoring):
            self._hindsight.keep(self._stretch, self._scoring)
        self._stretch = Stretch(self._stretch.items)
