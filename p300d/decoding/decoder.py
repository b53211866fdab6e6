"""The one signal path of the daemon, `decode`, `replay` and the simulator: samples and flashes in, verdicts out."""

import math
from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.adaptation.pseudo_labels import SURE, PseudoLabeller, Stretch
from p300d.decoding.adaptation.update import learnt_from
from p300d.decoding.decision.policies import COMMAND, Offer, Policy
from p300d.decoding.decision.states import RING_FROM, State
from p300d.decoding.decision.stopping import DynamicStopping
from p300d.decoding.decision.trace import Trace
from p300d.decoding.model import Model
from p300d.decoding.paradigms import GRID, presentation_of
from p300d.decoding.scoring.discriminant import KIND, narrowed
from p300d.decoding.scoring.level import UNKNOWN_EYES
from p300d.decoding.scoring.scorers import AdaptiveScoring, FixedScoring, usual_sizes_uv
from p300d.decoding.scoring.variants import VariantBelief, Weighed
from p300d.decoding.selection import PseudoLabelled, ScoredEpoch, Selection
from p300d.decoding.signal.electrodes import ElectrodeWatch
from p300d.decoding.signal.epochs import find_channels
from p300d.decoding.signal.stream import EpochStream
from p300d.decoding.signal.watch import SignalWatch, Trouble
from p300d.errors import InputError

_LEAST_STRENGTH = 0.5  # half the separation takes four times the flashes
_LOOKS_TO_WONDER = 8
_CHECKS_A_LOOK_EVERY = 40  # flashes


@dataclass(frozen=True, eq=False)
class Verdict:
    item: str | None  # once set, it stays until the next `begin`
    confidence: float  # that the leading item is asked for
    flashes: int  # used so far, or up to the decision
    pending: int  # flashes that wait for their samples
    end_s: float  # the time of the last sample used
    posterior: Floats  # (items,); what it lacks of 1 is the chance that nobody is choosing
    ring: str | None = None  # the item that Go would take
    seems_a_try: bool = False
    pointed: str | None = None  # the item that the eyes are on, whether or not it needs Go


class Decoder:
    """All times are signal time: samples pushed over the rate, straight through segments.

    `scores` has a number for each flash of this selection whose samples have come: 0 is no evidence. A caller whose
    selections have no end may empty it. With `hindsight`, the grid's starter learns from the choices that it missed.
    A `wary` decoder expects a resting gaze from the start, and any other only once it has seen one.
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
        self._whole = self._adaptive(self._present) if model.scorer.kind == KIND else FixedScoring(model)
        self._scoring: AdaptiveScoring | FixedScoring | None = self._whole
        self._excluded, self._enough_named = np.zeros(len(self._present), bool), True
        self._watch = ElectrodeWatch(usual_sizes_uv(model)[self._present])
        self._signal, self._rule = SignalWatch(), DynamicStopping(wary, model.personal, self._needs_gaze)
        # Without a gaze no late response is asked for, and a second look alone finds choices in idle noise.
        self._hindsight = PseudoLabeller() if hindsight and not model.personal and self._needs_gaze else None
        self._variants, self._stretch = self._first_variants(), Stretch(())
        self._open(Offer((), COMMAND))

    @property
    def trouble(self) -> str:
        """Why the last flashes could not make a choice, in words; empty if they could."""
        has_learnt = self.model.personal or bool(self.model.scorer.arrays.get("learnt_targets"))
        only_looking = not has_learnt and self._rule.pointing.looks_since_choice >= _LOOKS_TO_WONDER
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
        return [self._rule.offer.cells[row] for row in self._rule.belief.held]

    @property
    def looked_at(self) -> str | None:
        """The cell on which the gaze merely rests, if that is plain."""
        looking = self._rule.belief.states[State.LOOKING]
        return self._rule.offer.cells[int(looking.argmax())] if looking.max(initial=0) > RING_FROM else None

    @property
    def working_channels(self) -> list[str]:
        """In the order of a lesson's epochs."""
        return [self.model.channels[self._present[row]] for row in self._used]

    def interest(self) -> Floats:
        """(items,): how much each needs flashing."""
        return self._rule.interest()

    def trace(self) -> Trace | None:
        """Why this selection stands as it does. None before its first flash."""
        return self._rule.trace and replace(self._rule.trace, refusals=self._rule.refusals)

    def push(self, samples_uv: Floats, *, new_segment: bool = False) -> None:
        """`samples_uv` is (samples, channels), and may hold NaN."""
        self._stream.push(samples_uv, new_segment, self._waiting[0][1] if self._waiting else math.inf)

    def begin(
        self, items: Sequence[str], policy: Policy, prior: Mapping[str, float] | None = None, held: Iterable[str] = ()
    ) -> None:
        """Starts a selection, and drops the one before. The person may still be attending to a `held` item."""
        self.open(Offer(tuple(items), policy, prior, held=tuple(held)))

    def open(self, offer: Offer) -> None:
        """Like `begin`, with all that can be said of a selection."""
        self._open(offer)

    def _open(self, offer: Offer) -> None:
        now_s = self._stream.count / self._rate_hz
        self._end_stretch()
        self._rule.pointing.pass_time(now_s)
        self._start_belief(offer)
        self._waiting: list[tuple[float, int, int, list[int]]] = []  # onset, first sample, end sample, items lit
        self._flashes = 0
        self.scores: list[float] = []
        self._verdict = Verdict(None, self._selection.confidence, 0, 0, now_s, self._rule.belief.intent())

    def go_on(self, policy: Policy, prior: Mapping[str, float] | None) -> None:
        """Starts the next selection among the same items, with the flashes that still wait for their samples."""
        waiting = self._waiting
        self._open(replace(self._rule.offer, policy=policy, prior=prior, held=(), rested_on=()))
        self._waiting = waiting

    def release(self) -> None:
        """Waits no longer for the person to let go."""
        self._rule.belief.release()

    def flash(self, onset_s: float, items: Iterable[str]) -> None:
        """A flash that really lit. It may come before its samples, or up to 5 s after."""
        insort(self._waiting, (onset_s, *self._stream.span(onset_s), self._rule.belief.rows(items)))

    def advance(self) -> Verdict:
        """Weighs every flash whose samples have come."""
        while self._waiting and self._waiting[0][2] <= self._stream.count:
            onset_s, _, end, rows = self._waiting.pop(0)
            weighed = self._weigh(onset_s, rows)
            self.scores.append(self._variants.score(weighed) if weighed else 0.0)
            self._flashes += 1
            if self._verdict.item is None:
                self._judge((end - 1) / self._rate_hz, rows, weighed)
            if self._verdict.item is None:  # slow work must never come between a choice and its command
                self._keep_up()
        if self._verdict.pending != len(self._waiting):
            self._verdict = replace(self._verdict, pending=len(self._waiting))
        return self._verdict

    def take(self, item: str) -> None:
        """The person has said by other means that this was what they attended to. It can then give a lesson."""
        if self._verdict.item is None:
            self._selection.taken = self._rule.offer.cells.index(item)
            self._rule.pointing.chose()
            self._verdict = replace(self._verdict, item=item, confidence=1.0)

    def leader(self) -> str:
        """The likeliest item, however unlikely."""
        return self._rule.offer.cells[self._rule.belief.leader()]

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

    def lesson(self) -> PseudoLabelled | None:
        """What the selection just decided could teach. Only a default model learns."""
        if self._verdict.item is None or not isinstance(self._scoring, AdaptiveScoring):
            return None
        return self._selection.lesson(self._stretch.flashes, self._working_rows)

    def learn(self, lesson: PseudoLabelled | None) -> bool:
        """For a choice that the person let stand. True if `model` changed."""
        return self._learn(lesson)

    def _learn(self, lesson: PseudoLabelled | None) -> bool:
        whole, scoring = self._whole, self._scoring
        if lesson is None or not (isinstance(whole, AdaptiveScoring) and isinstance(scoring, AdaptiveScoring)):
            return False
        if lesson.rows != self._working_rows:
            return False
        model = learnt_from(narrowed(self.model, self._present), lesson, scoring.background.lags)
        if model is None:
            return False
        self.model, self._present, self._rule.personal = model, list(range(len(self._present))), model.personal
        whole.use(model, self._present)
        if scoring is not whole:
            scoring.use(model, self._used)
        if (variants := self._first_variants()).responses != self._variants.responses:
            self._variants = variants
            self._start_belief(replace(self._rule.offer, held=tuple(self.held)))
        if model.personal:  # it misses little, and what it misses is mostly a resting gaze
            self._hindsight = None
        if self._hindsight:
            self._hindsight.think_again()
        return True

    @property
    def _working_rows(self) -> tuple[int, ...] | None:
        return None if len(self._used) == len(self._present) else tuple(self._used)

    def _adaptive(self, rows: list[int]) -> AdaptiveScoring:
        return AdaptiveScoring(self.model, rows, self._wary)

    def _first_variants(self) -> VariantBelief:
        responses = len(self._whole.discriminant.separations) if isinstance(self._whole, AdaptiveScoring) else 1
        return VariantBelief(responses, self.model.personal, bool(self.model.scorer.arrays.get("learnt_targets")))

    def _start_belief(self, offer: Offer) -> None:
        has_late = self._whole.late_is_clear if offer.policy.needs_clear_late else self._whole.late_scale is not None
        self._rule.open(offer, self._variants.prior(), self._needs_gaze and has_late)
        self._selection, self._stretch = Selection(self._rule.belief), Stretch(offer.cells)

    def _choose_electrodes(self) -> bool:
        used = np.flatnonzero(~(self._excluded | self._watch.off)).tolist()
        if used != self._used:
            self._used, self._scoring = used, None
            self._selection.heard.clear()
            self._stretch, self._hindsight = Stretch(self._rule.offer.cells), self._hindsight and PseudoLabeller()
            if len(used) == len(self._present):
                self._scoring = self._whole
            elif isinstance(self._whole, AdaptiveScoring) and 3 * len(used) >= len(self._present):
                rest = self._adaptive([self._present[k] for k in used])
                enough = rest.electrode_strength >= _LEAST_STRENGTH * self._whole.electrode_strength
                self._scoring = rest if enough else None
        return self._scoring is not None

    def _weigh(self, onset_s: float, rows: list[int]) -> Weighed | None:
        """None for a flash that gives no evidence."""
        cut = self._stream.cut(onset_s)
        if cut is None:
            self._signal.add(0.0, Trouble.BROKEN)
            return None
        # All at once is the amplifier's fault, not the electrodes', and must cost nothing once it has passed.
        if not cut.dead.all() and self._watch.add(cut.epoch, cut.dead):
            self._choose_electrodes()
        epoch, spoilt, scoring = cut.epoch[self._used], int((cut.holed | cut.dead)[self._used].sum()), self._scoring
        # The default scorer turns down a few spoilt channels as it does any artefact.
        if scoring is None or spoilt > (len(epoch) // 3 if isinstance(scoring, AdaptiveScoring) else 0):
            self._signal.add(0.0, Trouble.BROKEN if scoring and not cut.dead.any() else Trouble.ELECTRODES)
            return None
        reading = scoring.read(epoch)
        belief = self._rule.belief
        eyes = UNKNOWN_EYES if self._verdict.item else self._rule.eyes_at(rows)  # a choice stills the belief
        weighed = scoring.weigh(reading, eyes, has_go=belief.go is not None)
        self._signal.add((scoring.strength / scoring.electrode_strength) ** 2 * float(reading.calm[0]), Trouble.LOUD)
        if self._verdict.item is None:
            white = None if reading.white is None else reading.white[0]
            flash = ScoredEpoch(rows, epoch, white, weighed, eyes, self._rule.pointing.ring_seen(belief, onset_s))
            self._selection.add(flash)
            self._stretch.flashes.append(flash)
        return weighed

    def _judge(self, end_s: float, rows: list[int], weighed: Weighed | None) -> None:
        belief, pointing, cells = self._rule.belief, self._rule.pointing, self._rule.offer.cells
        late = weighed.late_log_ratios if weighed and pointing.row in rows else None
        pointing.follow(belief, end_s, 0.0 if late is None else float(self._variants.prior() @ late))
        taken, confidence = self._rule.judge(self._flashes, end_s, self._refuses)
        if taken is not None:
            self._variants.carry(belief.joint()[taken])
            self._signal.chose()
        named = (taken, pointing.ring(belief), pointing.row)
        item, ring, pointed = (None if row is None else cells[row] for row in named)
        intent, is_a_try = belief.intent(), pointing.seems_a_try
        self._verdict = Verdict(item, confidence, self._flashes, 0, end_s, intent, ring, is_a_try, pointed)

    def _refuses(self, row: int) -> bool:
        """Whether that cell's flashes are followed by an artefact, which may then become a fault."""
        scoring, personal = self._scoring, self.model.personal
        if isinstance(scoring, AdaptiveScoring) and self._selection.is_mimicked(
            row, scoring.discriminant.responses, personal
        ):
            self._signal.refused()
            return True
        return False

    def _keep_up(self) -> None:
        """With the gaze, the background and what can be learnt."""
        selection, pointed = self._selection, self._rule.pointing.row
        if pointed is not None and self._flashes % _CHECKS_A_LOOK_EVERY == 0:
            self._refuses(pointed)  # a blink can hide the late response, and pass for a look
        if self._hindsight:
            self._stretch.note_hint(selection, self._working_rows)
        if self._stretch.is_over(selection):
            self._end_stretch()
        if isinstance(self._scoring, AdaptiveScoring):
            self._scoring.follow_background()
            if self._hindsight:
                self._learn(self._hindsight.step(self._scoring, selection.confidence, self._rule.looks(SURE)))

    def _end_stretch(self) -> None:
        missed = self._stretch.hint is not None and self._verdict.item is None
        if missed and self._hindsight and isinstance(self._scoring, AdaptiveScoring):
            self._hindsight.keep(self._stretch, self._scoring)
        self._stretch = Stretch(self._stretch.items)
