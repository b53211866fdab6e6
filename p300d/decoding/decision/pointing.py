"""Follows where the person seems to be pointing, and how often that has lately led nowhere."""

import math

from p300d.decoding.decision import states
from p300d.decoding.decision.belief import Belief
from p300d.decoding.decision.states import State


class Pointing:
    """One Pointing lasts through many selections. Its times are signal time."""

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
