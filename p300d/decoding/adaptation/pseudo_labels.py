"""Pseudo-labels the choices that were missed, so that the starter can adapt even to someone whom it fits badly.

This is what `hindsight=True` turns on. A stretch of flashes that hinted at a choice is kept for some minutes. It is
weighed again by a response made without it: the model's, plus what the other stretches hint at. It is pseudo-labelled
only if that is stronger evidence than a command needs. So hints never reach the model, and idle hours teach it nothing.
A stretch's hint is fixed when it is kept: were it relabelled by the others, they could all come to agree on noise.

Only the grid's starter does this. In RSVP and the auditory paradigm it would find choices in mere noise.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from p300d.decoding.adaptation.update import Average, average_of, with_averages
from p300d.decoding.decision.belief import Belief
from p300d.decoding.decision.policies import COMMAND, Offer
from p300d.decoding.scoring.discriminant import narrowed
from p300d.decoding.scoring.level import UNKNOWN_EYES
from p300d.decoding.scoring.scorers import AdaptiveScoring
from p300d.decoding.scoring.variants import VariantBelief
from p300d.decoding.selection import PseudoLabelled, ScoredEpoch, Selection

_STRETCH_FLASHES, _LONGEST_STRETCH = 120, 200
_HINT = 0.3  # the posterior that an item must have reached
_CHOICE_IS_NEAR = 0.9
_KEPT, _KEPT_FLASHES = 6, 1700  # about five minutes
# Stricter than a command, as a stretch is weighed several times, and a gaze once learnt would choose.
SURE = replace(COMMAND, confidence=0.9999, looks=0.3, restless_looks=5.0)


@dataclass(eq=False)
class Stretch:
    """A stretch holds those flashes of a selection that adaptation has not used yet."""

    items: Sequence[str]
    flashes: list[ScoredEpoch] = field(default_factory=list)
    hint: PseudoLabelled | None = None  # as of the moment when a choice seemed likeliest

    def note_hint(self, selection: Selection, rows: tuple[int, ...] | None) -> None:
        lit_leader = bool(self.flashes) and selection.belief.leader() in self.flashes[-1].rows
        if lit_leader and selection.confidence > (self.hint.confidence if self.hint else _HINT):
            self.hint = selection.pseudo_label(self.flashes, rows)

    def is_over(self, selection: Selection) -> bool:
        return len(self.flashes) >= (_LONGEST_STRETCH if selection.confidence > _HINT else _STRETCH_FLASHES)


@dataclass(frozen=True, eq=False)
class _Kept:
    stretch: Stretch
    rows: tuple[int, ...] | None
    hint: Average
    kept_at: int


class PseudoLabeller:
    """Keeps and weighs again the stretches that were scored on one set of working electrodes."""

    def __init__(self) -> None:
        self._kept: deque[_Kept] = deque(maxlen=_KEPT)
        self._unweighed: list[_Kept] = []
        self._flashes = 0

    def keep(self, stretch: Stretch, scoring: AdaptiveScoring) -> None:
        if (hint := stretch.hint) is not None:
            average = average_of(narrowed(scoring.model, scoring.rows), replace(hint, rows=None), scoring.discriminant)
            average = replace(average, targets=average.targets * hint.confidence)
            self._kept.append(_Kept(stretch, hint.rows, average, self._flashes))
            self.weigh_all_again()

    def weigh_all_again(self) -> None:
        """Drop the old stretches and queue the rest to be weighed again, now that more is known."""
        while self._kept and self._flashes - self._kept[0].kept_at > _KEPT_FLASHES:
            self._kept.popleft()
        self._unweighed = list(self._kept)

    def step(self, scoring: AdaptiveScoring, confidence: float, looks: float) -> PseudoLabelled | None:
        """Call this after each flash. It weighs one stretch at most, and none while the live `confidence` is high."""
        self._flashes += 1
        if not self._unweighed or confidence > _CHOICE_IS_NEAR:
            return None
        kept = self._unweighed.pop()
        hints = [other.hint for other in self._kept if other is not kept]
        if not hints and not scoring.model.scorer.arrays["learnt_targets"]:
            return None
        supposed = scoring.supposing(with_averages(narrowed(scoring.model, scoring.rows), hints))
        labelled = _weigh_again(kept, supposed, looks)
        if labelled:
            self._kept.remove(kept)
        return labelled


def _weigh_again(kept: _Kept, scoring: AdaptiveScoring, looks: float) -> PseudoLabelled | None:
    """Return the stretch's pseudo-labelled epochs if it is now sure. Any cell that was counted will do, even Go."""
    personal, discriminant, flashes = scoring.model.personal, scoring.discriminant, kept.stretch.flashes
    variants = VariantBelief(len(discriminant.separations), personal, has_own=True)
    offer = Offer(tuple(kept.stretch.items), SURE)
    belief = Belief(offer, variants.prior(), looks, scoring.late_scale is not None)
    selection, readings = Selection(belief), [discriminant.score(flash.epoch[None]) for flash in flashes]
    for flash, reading in zip(flashes, readings, strict=True):
        scoring.follow_level(reading, flash.eyes)
    for flash, reading in zip(flashes, readings, strict=True):
        white = None if reading.white is None else reading.white[0]
        weighed = scoring.weigh(reading, flash.gaps, UNKNOWN_EYES, offer)
        selection.add(ScoredEpoch(flash.rows, flash.gaps, flash.epoch, white, weighed))
        is_sure = selection.confidence >= SURE.confidence
        if is_sure and not selection.has_artefact(belief.leader(), discriminant.responses, personal):
            return selection.pseudo_label(list(selection.scored), kept.rows)
    return None
