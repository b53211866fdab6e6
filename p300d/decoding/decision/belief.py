"""Holds the belief about what the person is doing: a hidden Markov model, brought up to date at each flash.

Every state is kept for each cell, each gaze mode (calm or darting), and each variant of the response.
"""

from collections.abc import Iterable

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.decision import states
from p300d.decoding.decision.policies import Offer
from p300d.decoding.decision.states import DARTING_SHARE, MOVES, Rate, State, To

_MOST_GLANCES = 0.2  # a flash, however restless the eyes: the ways out of a state must add up to less than 1
_USUAL_MODES = np.array([[1 - DARTING_SHARE], [DARTING_SHARE]])


class Belief:
    """`variant_prior` is (variants,), and `looks` the mere looks that are expected for each choice.

    `sees_late` says whether a late response tells counting from looking. If not, a look at a counted item chooses it.
    `darting` is the belief that the eyes dart about, for a policy that allows for that.
    """

    def __init__(
        self,
        offer: Offer,
        variant_prior: Floats,
        looks: float = 0.0,
        sees_late: bool = True,
        darting: float = DARTING_SHARE,
    ) -> None:
        cells, prior, policy = offer.cells, offer.prior, offer.policy
        self._rows = {cell: row for row, cell in enumerate(cells)}
        self._hazard, self._variant_prior, self.looks = policy.hazard, variant_prior, looks
        self._darting_looks = np.array([0.0, policy.darting_looks] if policy.darting_looks else [0.0])  # (modes,)
        self.ring_from = policy.ring_from
        self.risks: Floats = np.array([offer.risks.get(cell, 1 - policy.confidence) for cell in cells])
        self.choosable = np.array([offer.risks.get(cell) != 0 for cell in cells], bool)
        self.ringable = np.array([cell in offer.ringable for cell in cells], bool)
        self.go, self.held = self._rows.get(offer.go), self.rows(offer.held)
        shares = np.array([prior.get(cell, 0.0) if prior else 1.0 for cell in cells]) + 1e-12
        self._shares = shares / shares.sum()
        self._open = np.ones((len(State), len(cells)))  # whether each state can be entered at each cell
        self._open[State.LOOKING] = sees_late | self.ringable | ~self.choosable
        self._open[State.CHOOSING] = self.choosable
        self._open[State.CHOOSING, self.held] = 0

        start = np.zeros((len(State), len(cells)))
        start[State.IDLE] = policy.idle_prior * self._shares
        start[State.CHOOSING] = (1 - policy.idle_prior) * self._shares
        start[State.LOOKING] = (1 - policy.idle_prior) * self._shares * looks
        for state, rows in ((State.LINGERING, self.held), (State.LOOKING, self.rows(offer.rested_on))):
            start[state, rows] += states.STAYS_PUT / (1 - states.STAYS_PUT) / max(1, len(rows))
        modes = np.array([1 - darting, darting] if policy.darting_looks else [1.0])
        self._mass = np.multiply.outer(start * self._open, np.outer(modes, variant_prior))  # and by states and cells
        self.states: Floats = start  # (states, cells)
        self._normalise()

    def rows(self, items: Iterable[str]) -> list[int]:
        return sorted({self._rows[item] for item in items if item in self._rows})

    def pass_time(self, ringed: int | None = None) -> None:
        """Move on to the next flash. `ringed` is the cell whose ring the person may have seen by now."""
        mass, change = self._mass, np.zeros_like(self._mass)
        has_ring = np.arange(len(self._shares)) == (-1 if ringed is None else ringed)
        glances = np.minimum(self._hazard * (self.looks + self._darting_looks), _MOST_GLANCES)[:, None]
        rates = {Rate.BEGINS: self._hazard, Rate.GLANCES: glances, Rate.LOOKS_AWAY: np.maximum(self._hazard, glances)}
        is_occupied = self.states.sum(axis=1) > 0
        for source, target, to, rate, needs_ring in MOVES:
            if not is_occupied[source] or (needs_ring and ringed is None):
                continue
            leads_to = self._open[target] * (has_ring if needs_ring else 1)
            moving = mass[source] * (rates[rate] if isinstance(rate, Rate) else rate)
            if to is To.SAME_CELL:
                leaving = arriving = moving * leads_to[:, None, None]
            else:
                chances = (leads_to * self._shares)[:, None, None]
                spared = chances * (1 - states.SAME_CELL_SHARE) * moving if to is To.OTHER_CELL else 0.0
                leaving = chances.sum() * moving - spared
                arriving = chances * moving.sum(axis=0) - spared
            if target is State.IDLE:  # which shows nothing of the variant, and keeps nothing
                arriving = arriving.sum(axis=-1, keepdims=True) * self._variant_prior
            change[source] -= leaving
            change[target] += arriving
        mass += change
        if len(self._darting_looks) > 1:
            mass += states.MODE_CHANGES * (mass.sum(axis=2, keepdims=True) * _USUAL_MODES - mass)
        self.states = mass.sum(axis=(2, 3))

    def weigh(self, rows: list[int], log_ratios: Floats, late_log_ratios: Floats | None = None) -> None:
        """Weigh a flash of these cells. The ratios, (variants,), set counted against unseen, and against looked at."""
        counted = np.exp(log_ratios)
        looked_at = counted if late_log_ratios is None else np.exp(log_ratios - late_log_ratios)
        self._mass[State.LOOKING, rows] *= looked_at
        for state in (State.CHOOSING, State.RETRYING, State.LINGERING):
            self._mass[state, rows] *= counted
        if self.go in rows:
            self._mass[State.GOING] *= counted
        self._normalise()
        if self.held and self.states[State.LINGERING].sum() < states.HAS_LET_GO:
            self.release()

    def release(self) -> None:
        """Let the held cells be chosen again, on fresh evidence."""
        self._open[State.CHOOSING], self.held = self.choosable, []
        lingering = float(self.states[State.LINGERING].sum())
        self._mass[State.LINGERING] = 0
        self._add_idle(lingering)

    def doubt(self) -> None:
        """Give some belief back to idling, because the leader was refused."""
        self._add_idle(states.DOUBT)

    def intent(self) -> Floats:
        """Return the probability that each cell is wanted, (cells,)."""
        intent: Floats = self.states[State.CHOOSING : State.LINGERING].sum(axis=0)
        return intent

    def asked_for(self) -> Floats:
        """Return the probability that each cell is wanted and that the person has done all that it takes, (cells,)."""
        return np.where(self.ringable, self.states[State.GOING] + self.states[State.RETRYING], self.intent())

    def eyes(self) -> Floats:
        """Return the probability that the eyes are on each cell, (cells,)."""
        eyes: Floats = self.states[State.LOOKING :].sum(axis=0) - self.states[State.GOING]
        if self.go is not None:
            eyes[self.go] += self.states[State.GOING].sum()
        return eyes

    def joint(self) -> Floats:
        """Return the intent by variant, (cells, variants). What it lacks of 1 is the chance that nobody is choosing."""
        joint: Floats = self._mass[State.CHOOSING : State.LINGERING].sum(axis=(0, 2))
        return joint

    def darting(self) -> float | None:
        """Return the probability that the eyes dart about, or None under a policy that does not allow for it."""
        return float(self._mass[:, :, 1].sum()) if len(self._darting_looks) > 1 else None

    def leader(self) -> int:
        """Return the cell that is likeliest to be wanted, however unlikely."""
        return int(self.intent().argmax())

    def _add_idle(self, amount: float) -> None:
        modes = self._mass.sum(axis=(0, 1, 3))
        self._mass[State.IDLE] += amount * np.multiply.outer(self._shares, np.outer(modes, self._variant_prior))
        self._normalise()

    def _normalise(self) -> None:
        self._mass /= float(self._mass.sum()) or 1.0
        self.states = self._mass.sum(axis=(2, 3))
