"""Dynamic stopping ends a selection as soon as the doubt about the leading item is within that item's risk."""

import math
from collections.abc import Callable

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.decision import policies, states
from p300d.decoding.decision.belief import Belief
from p300d.decoding.decision.policies import COMMAND, Offer, Policy
from p300d.decoding.decision.states import State
from p300d.decoding.decision.trace import Trace
from p300d.decoding.scoring.level import Eyes

_LOOK_INTEREST = 0.1  # against a choice's: a gaze may rest for hours, and need not be flashed at all that while


class Pointing:
    """Follows where the person seems to point, and how often that has lately led nowhere. Times are signal time."""

    def __init__(self, restlessness: float = 0.0) -> None:
        self.row: int | None = None  # of the cell pointed at. If that needs Go, it is ringed.
        self.since_s = -math.inf
        self.restlessness = restlessness  # mere looks a minute, of late: the one number that dynamic stopping learns
        self.looks_since_choice = 0.0
        self.seems_a_try = False  # whether or not it comes to anything. No choice depends on this.
        self._only_looked = 0.0  # how far this one seems a mere look, from 0 to 1
        self._late_nats = 0.0  # that its flashes have given for counting
        self._followed_s = 0.0

    def ring(self, belief: Belief) -> int | None:
        return self.row if self.row is not None and belief.ringable[self.row] else None

    def ring_seen(self, belief: Belief, onset_s: float) -> int | None:
        """Return the ringed cell, if the person could have answered the ring by this flash."""
        return self.ring(belief) if onset_s >= self.since_s + states.REACTION_S else None

    def follow(self, belief: Belief, now_s: float, late_nats: float = 0.0) -> None:
        """Call this after each flash. `late_nats` is that flash's late evidence, if it lit the cell pointed at."""
        self.pass_time(now_s)
        self._late_nats += late_nats
        looking, intent = belief.states[State.LOOKING], belief.intent()
        pointed = (looking + intent) * belief.choosable
        likeliest = int(pointed.argmax())
        if pointed[likeliest] > belief.ring_from and likeliest != self.row:
            self.end()
            self.row, self.since_s = likeliest, now_s
        elif self.row is not None and pointed[self.row] < states.RING_DOWN_TO:
            self.end()
        if self.row is None:
            return
        # Weigh them as if looks were as common as choices, or a decoder that expected none would find none.
        looked, wanted = float(looking[self.row]) / (min(belief.looks, 1.0) or 1.0), float(intent[self.row])
        if pointed[self.row] > states.SURELY_THERE:
            self._only_looked = max(0.0, (looked - wanted) / (looked + wanted))
        began_by_counting = self._late_nats >= states.TRY_LATE_NATS and now_s - self.since_s <= states.TRY_S
        self.seems_a_try = began_by_counting or wanted >= states.TRY_FROM * (1 + looked - float(looking[self.row]))

    def pass_time(self, now_s: float) -> None:
        if now_s > self._followed_s:
            self.restlessness *= math.exp((self._followed_s - now_s) / states.RESTLESS_FOR_S)
            self._followed_s = now_s

    def end(self) -> None:
        """Stop pointing, with no choice. Only a seeming look adds restlessness, so a failed choice hardly does."""
        self.restlessness += self._only_looked * 60 / states.RESTLESS_FOR_S
        self.looks_since_choice += self._only_looked
        self.row, self._only_looked, self._late_nats, self.seems_a_try = None, 0.0, 0.0, False

    def chose(self) -> None:
        self.restlessness *= states.RESTLESS_AFTER_CHOICE
        self.row, self._only_looked, self.looks_since_choice = None, 0.0, 0.0


class DynamicStopping:
    """It follows one person through many selections. A `wary` one expects a resting gaze before it has seen any."""

    def __init__(self, wary: bool, personal: bool, needs_gaze: bool) -> None:
        self.personal, self._wary, self._needs_gaze = personal, wary, needs_gaze
        self.pointing = Pointing(states.RESTLESS_AT_FIRST if wary else 0.0)
        self._darting = states.DARTING_SHARE
        self.belief = Belief(Offer((), COMMAND), np.ones(1))
        self.open(Offer((), COMMAND), np.ones(1), sees_late=False)

    def open(self, offer: Offer, variant_prior: Floats, sees_late: bool) -> None:
        self.pointing.end()
        self._darting = self.belief.darting() or self._darting
        self.offer = offer
        self.belief = Belief(offer, variant_prior, self.looks(offer.policy), sees_late, self._darting)
        self.trace: Trace | None = None
        self.refusals = 0
        if not self.personal:
            most = policies.STARTER_RISK if self._needs_gaze else policies.STARTER_RISK_WITHOUT_GAZE
            self.belief.risks = np.minimum(self.belief.risks, most)

    def looks(self, policy: Policy) -> float:
        """Return how many mere looks to expect for each choice."""
        if not (self._wary or self.personal):
            return policy.looks * policies.UNWARY_STARTER_SHARE
        looks = policy.looks + policy.restless_looks * self.pointing.restlessness
        return looks if self._wary else looks * policies.UNWARY_SHARE

    def eyes_at(self, rows: list[int]) -> Eyes:
        """Return where the eyes are believed to be, in relation to a flash of these cells."""
        looking = float(self.belief.states[State.LOOKING, rows].sum())
        elsewhere = max(0.0, 1 - float(self.belief.eyes()[rows].sum()))
        may_rest = self._wary and self._needs_gaze and self.personal
        overlapped = max(0.0, elsewhere - float(self.belief.states[State.IDLE].sum())) if may_rest else 0.0
        return Eyes(elsewhere, looking * (looking > states.SURELY_THERE), overlapped)

    def judge(self, flashes: int, now_s: float, is_artefact: Callable[[int], bool]) -> tuple[int | None, float]:
        """Decide whether to stop. Return the cell taken, if any, and the belief that the leader is asked for."""
        belief, pointing, leader = self.belief, self.pointing, self.belief.leader()
        doubt, risk = max(0.0, 1 - float(belief.asked_for()[leader])), float(belief.risks[leader])
        is_sure = doubt <= risk and bool(belief.choosable[leader])
        if is_sure and is_artefact(leader):
            belief.doubt()
            self.refusals += 1
            doubt, is_sure = 1 - float(belief.asked_for()[leader]), False
        if is_sure or self.trace is None or doubt * self.trace.risk < self.trace.doubt * risk:
            ringed_s = now_s - pointing.since_s if pointing.row == leader else 0.0
            ring = ringed_s if belief.ringable[leader] else None
            self.trace = Trace(self.offer.cells, belief.states, leader, doubt, risk, flashes, ring, belief.looks)
        if is_sure:
            pointing.chose()
        belief.looks = self.looks(self.offer.policy)
        return leader if is_sure else None, 1 - doubt

    def interest(self) -> Floats:
        """Return how much each cell needs flashing, (cells,)."""
        belief, intent = self.belief, self.belief.intent()
        interest: Floats = intent + _LOOK_INTEREST * belief.states[State.LOOKING] + belief.states[State.LINGERING]
        if belief.go is not None and (ring := self.pointing.ring(belief)) is not None:
            interest[belief.go] += intent[ring]
        return interest
