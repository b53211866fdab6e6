"""Says which cell has the ring, and learns from the looks that lead nowhere. Times are signal time.

The ring is a cue: whoever wants the cell looks at Go while it is ringed, and at the cell while it is not. So where a
move to Go may have been chance, the ring is taken off, and the move back is further evidence.

The ring is taken off when the eyes are 97% likely to be on Go, but the chance of a mere look at Go is still over twice
the item's risk. Once the ring has been on for 5 s, 30% is enough. That helps a person whose response is faint, because
the belief follows a move that it has cued more easily than a second try that comes unasked.

Two-step gaze gestures are known from eye tracking (Mohan et al., "DualGaze", 2018).
"""

import math
from collections import deque

import numpy as np

from p300d.decoding.decision import policies, states
from p300d.decoding.decision.belief import Belief
from p300d.decoding.decision.states import Cue, State

_RING_DOWN_TO = 0.05  # the belief in a cell: far below that which rang it, so that the ring is steady
_SURELY_AT_GO, _PERHAPS_AT_GO = 0.97, 0.3
_ASKS_AGAIN_FROM = 2.0  # times the risk. A smaller doubt about a look is sooner cleared by the late response.
_FRESH_S = 5.0  # in which nearly everyone answers a cue
RESTLESS_FOR_S = 180.0  # the memory for looks that led nowhere. One minute would hold too few to count on.
_RESTLESS_AFTER_CHOICE = 0.75  # of what it was: someone who is at work looks about less
_DRAWN_AT_FIRST, _FIRST_RINGS, _RINGS_REMEMBERED = 0.002, 50.0, 400.0
_TRY_ODDS = 4.0


class Pointing:
    def __init__(self, restlessness: float = 0.0) -> None:
        self.row: int | None = None  # of the cell pointed at. If that needs Go, it is ringed.
        self.recalled: int | None = None  # the cell whose ring has just been taken off, to ask for another move
        self.since_s = -math.inf
        self.restlessness = restlessness  # mere looks a minute, of late
        self.drawn = _DRAWN_AT_FIRST  # the share of rings after which the eyes went to Go, and nothing was chosen
        self.looks_since_choice = 0.0
        self.seems_a_try = False  # whether or not it comes to anything. No choice depends on this.
        self._only_looked = 0.0  # how far this one seems a mere look, from 0 to 1
        self._was_drawn = False  # The eyes came to Go in good time for the ring that was recalled.
        self._followed_s, self._chose_s, self._rings = 0.0, 0.0, _FIRST_RINGS
        self._cues: deque[tuple[float, int, bool]] = deque(maxlen=8)  # since when, the cell, and whether it is ringed

    @property
    def is_fresh(self) -> bool:
        return self._followed_s - self.since_s <= _FRESH_S

    def ring(self, belief: Belief) -> int | None:
        return self.row if self.row is not None and belief.ringable[self.row] else None

    def cue(self, onset_s: float, last_onset_s: float) -> Cue | None:
        """Return the cue that stood at a flash."""
        for since_s, row, is_ringed in reversed(self._cues):
            if since_s < onset_s:
                return Cue(row, is_ringed, (last_onset_s - since_s, onset_s - since_s), self.drawn)
        return None

    def follow(self, belief: Belief, now_s: float) -> None:
        """Call this after each flash."""
        self.pass_time(now_s)
        before = self.ring(belief)
        self._move(belief, before)
        if (ring := self.ring(belief)) != before:
            self._cues.append((now_s, (before or 0) if ring is None else ring, ring is not None))
        if self.row is None:
            return
        # Weigh them as if looks were as common as choices, or a decoder that expected none would find none.
        looking, wanted = float(belief.states[State.LOOKING, self.row]), float(belief.intent()[self.row])
        looked = looking / (min(belief.looks, 1.0) or 1.0)
        if looking + wanted > states.SURELY_THERE:
            self._only_looked = max(0.0, (looked - wanted) / (looked + wanted))
        # A try only tells a caregiver, so its prior fades less than a choice's does.
        prior = policies.faded(1.0, (now_s - self._chose_s) / policies.HALVES_AFTER_S) ** 0.5 / belief.eagerness
        self.seems_a_try = wanted * prior >= _TRY_ODDS * (1 - wanted + looked - looking)

    def _move(self, belief: Belief, ring: int | None) -> None:
        looking, eyes, go = belief.states[State.LOOKING], belief.eyes(), belief.go
        there = (eyes - belief.states[State.LINGERING]) * belief.choosable * (np.arange(len(eyes)) != go)
        likeliest = int(there.argmax())
        if ring is not None and go is not None and self._must_ask_again(belief, ring):
            self._only_looked, self._was_drawn = 0.0, self.is_fresh
            self._end()
            self.recalled, self.since_s = ring, self._followed_s
        elif there[likeliest] > belief.ring_from and likeliest != self.row:
            self._end()
            if self.recalled != likeliest and belief.ringable[likeliest]:
                self._count_ring()
            self.row, self.recalled, self.since_s = likeliest, None, self._followed_s
        elif self.row is not None and looking[self.row] + belief.intent()[self.row] < _RING_DOWN_TO:
            self._end()
        elif self.recalled is not None and self._followed_s - self.since_s > 2 * _FRESH_S:
            self._count_ring()

    def _must_ask_again(self, belief: Belief, ring: int) -> bool:
        """Whoever waits long at Go would soon try again by themselves, and a move that is cued is easier to follow."""
        at_go, looking = belief.eyes()[belief.go], belief.states[State.LOOKING, belief.go]
        may_be_chance = at_go > _SURELY_AT_GO and looking > _ASKS_AGAIN_FROM * belief.risks[ring]
        return bool(may_be_chance if self.is_fresh else at_go > _PERHAPS_AT_GO)

    def _count_ring(self) -> None:
        """Learn whether the last ring drew the eyes to Go, from where they did not come back."""
        self._rings = min(self._rings + 1, _RINGS_REMEMBERED)
        self.drawn += (
            (1.0 if self.recalled is not None and self._was_drawn else _DRAWN_AT_FIRST) - self.drawn
        ) / self._rings
        self.recalled = None

    def pass_time(self, now_s: float) -> None:
        if now_s > self._followed_s:
            self.restlessness *= math.exp((self._followed_s - now_s) / RESTLESS_FOR_S)
            self._followed_s = now_s

    def clear(self) -> None:
        """Begin on a new screen."""
        self._end()
        self._cues.clear()
        self.recalled = None

    def _end(self) -> None:
        """Stop pointing, with no choice. Only a seeming look adds restlessness, so a failed choice hardly does."""
        self.restlessness += self._only_looked * 60 / RESTLESS_FOR_S
        self.looks_since_choice += self._only_looked
        self.row, self._only_looked, self.seems_a_try = None, 0.0, False

    def chose(self) -> None:
        self.restlessness, self._chose_s = self.restlessness * _RESTLESS_AFTER_CHOICE, self._followed_s
        self.row, self.recalled, self._only_looked, self.looks_since_choice = None, None, 0.0, 0.0
