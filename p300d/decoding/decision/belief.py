"""Holds the belief about what the person is doing: a hidden Markov model, brought up to date at each flash.

Every state is kept for each cell, each gaze mode (calm or darting), and each variant of the response.

So the hidden variable x is a state, a cell, a mode and a variant. After flash k, the belief follows from that flash's
likelihood L (`weigh`), and from the chance P of each move (`pass_time`, by `states.MOVES`):

    belief_k(x) ∝ L_k(x) Σ_x' P_k(x | x') belief_k-1(x')

scoring/variants.py gives two likelihood ratios: Λ of a response against none, and Λ' of counting against looking. L is
Λ if in x the person counts a cell that was lit, Λ / Λ' if they only look at such a cell, and 1 otherwise.

With Go, the model also allows for a drift: a spell in which all scores are too high although the person is idle. Every
flash then has L = Λ. It expects two such spells an hour, of 20 s each.

The doubt about a cell is 1 less `asked_for`. With Go, that is 1 - belief(going, cell) - belief(returned, cell).
"""

import copy
from collections.abc import Iterable

import numpy as np

from p300d.arrays import Floats
from p300d.decoding.decision import policies, states
from p300d.decoding.decision.policies import Offer
from p300d.decoding.decision.states import DARTING_SHARE, MOVES, Cue, Rate, State, To

_MOST_GLANCES, _MOST_ANSWERS = 0.2, 0.5  # a flash: the ways out of a state must add up to less than 1
_SPARSE_PLACES = 6
_EAGERNESS_BY_MODE = np.array([[1.0], [states.DARTING_EAGERNESS]])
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
        self._policy, self._variant_prior, self.looks, self._flashes = policy, variant_prior, looks, 0
        self._darting_looks = np.array([0.0, policy.darting_looks] if policy.darting_looks else [0.0])  # (modes,)
        self.ring_from = policy.ring_from
        self.risks: Floats = np.array([offer.risks.get(cell, 1 - policy.confidence) for cell in cells])
        self.choosable = np.array([offer.risks.get(cell) != 0 for cell in cells], bool)
        self.ringable = np.array([cell in offer.ringable for cell in cells], bool)
        self.go, self.held = self._rows.get(offer.go), self.rows(offer.held)
        shares = np.array([prior.get(cell, 0.0) if prior else 1.0 for cell in cells]) + 1e-12
        places = max(_SPARSE_PLACES * offer.is_sparse, len(cells), 1)  # The eyes can go to unlit cells too.
        self._shares = shares / shares.sum() * (len(cells) / places)
        self._open = np.ones((len(State), len(cells)))  # whether each state can be entered at each cell
        self._open[State.LOOKING] = sees_late | self.ringable | ~self.choosable
        self._open[State.LOOKING, self.rows([offer.go])] = 1
        self._open[State.CHOOSING] = self.choosable
        self._open[State.CHOOSING, self.held] = 0

        start = np.zeros((len(State), len(cells)))
        start[State.IDLE] = policy.idle_prior * self._shares
        start[State.CHOOSING] = (1 - policy.idle_prior) * self._shares * self.eagerness
        start[State.LOOKING] = (1 - policy.idle_prior) * self._shares * looks
        for state, rows in ((State.LINGERING, self.held), (State.LOOKING, self.rows(offer.rested_on))):
            start[state, rows] += states.STAYS_PUT / (1 - states.STAYS_PUT) / max(1, len(rows))
        modes = np.array([1 - darting, darting] if policy.darting_looks else [1.0])
        self._mass = np.multiply.outer(start * self._open, np.outer(modes, variant_prior))  # and by states and cells
        self._drift = np.zeros(len(variant_prior))  # the belief that the level is off, so that all seems a response
        self.states: Floats = start  # (states, cells)
        self._normalise()

    def rows(self, items: Iterable[str]) -> list[int]:
        return sorted({self._rows[item] for item in items if item in self._rows})

    @property
    def eagerness(self) -> float:
        return policies.faded(
            self._policy.eagerness, self._policy.fades * self._flashes * states.SOA_S / policies.HALVES_AFTER_S
        )

    def copy(self) -> "Belief":
        other = copy.copy(self)
        other._mass, other._open = self._mass.copy(), self._open.copy()
        return other

    def _rates(self, cue: Cue | None) -> dict[Rate, Floats | float]:
        """Each is a number, or an array for (cells, modes, variants). One that is left out is 0."""
        hazard, cells = self._policy.hazard, np.arange(len(self._shares))[:, None, None]
        glances = np.minimum(hazard * (self.looks + self._darting_looks), _MOST_GLANCES)[:, None]
        looks_away = max(hazard, float(glances[0, 0]))
        rates: dict[Rate, Floats | float] = {Rate.GLANCES: glances, Rate.LOOKS_AWAY: looks_away}
        rates[Rate.BEGINS] = hazard * self.eagerness * _EAGERNESS_BY_MODE[: len(glances)]
        # Where counting Go wakes it, a count must end as readily as a look, or a long stare would come to pass for one.
        rates[Rate.THINKS_AGAIN] = (cells == self.go) * (looks_away + glances)
        if cue:
            before, now = map(states.unanswered, cue.ages_s)
            answers = (cells == cue.row) * min(1 - now / before, _MOST_ANSWERS)
            rates |= {Rate.ANSWERS_RING if cue.is_ringed else Rate.ANSWERS_NO_RING: answers}
            rates[Rate.DRAWN] = cue.drawn * (before - now)
            rates[Rate.THINKS_AGAIN] += (cells == cue.row) * cue.is_ringed * states.THINKS_AGAIN
        return rates

    def pass_time(self, cue: Cue | None = None) -> None:
        """Move on to the next flash."""
        mass, change, rates = self._mass, np.zeros_like(self._mass), self._rates(cue)
        is_occupied, self._flashes = self.states.sum(axis=1) > 0, self._flashes + 1
        cued = cue and np.arange(len(self._shares)) == (self.go if cue.is_ringed else cue.row)
        for source, target, to, rate in MOVES:
            chance = rates.get(rate) if isinstance(rate, Rate) else rate
            if chance is None or not is_occupied[source]:
                continue
            moving = mass[source] * chance
            if to is To.SAME_CELL:
                leaving = arriving = moving * self._open[target, :, None, None]
            else:
                chances = (self._open[target] * (cued if to is To.CUED_CELL else self._shares))[:, None, None]
                spared = chances * (1 - states.SAME_CELL_SHARE) * moving if to is To.OTHER_CELL else 0.0
                leaving = chances.sum() * moving - spared
                arriving = chances * moving.sum(axis=0) - spared
            change[source] -= leaving
            change[target] += arriving
        mass += change
        unhurried = mass[: State.CHOOSING]
        unhurried += states.VARIANT_CHANGES * (unhurried.sum(axis=3, keepdims=True) * self._variant_prior - unhurried)
        if len(self._darting_looks) > 1:
            self._drift = (1 - states.DRIFT_ENDS) * self._drift + states.DRIFTS * mass[State.IDLE].sum(axis=(0, 1))
            mass += states.MODE_CHANGES * (mass.sum(axis=2, keepdims=True) * _USUAL_MODES - mass)
        self.states = mass.sum(axis=(2, 3))

    def weigh(self, rows: list[int], log_ratios: Floats, late_log_ratios: Floats | None = None) -> None:
        """Weigh a flash of these cells. The ratios, (rows, variants), set counted against unseen, and looked at."""
        counted = np.exp(log_ratios)[:, None]
        looked_at = counted if late_log_ratios is None else np.exp(log_ratios - late_log_ratios)[:, None]
        self._mass[State.LOOKING, rows] *= looked_at
        for state in (State.CHOOSING, State.RETURNED, State.LINGERING):
            self._mass[state, rows] *= counted
        if rows:
            self._drift = self._drift * counted[0, 0]
        if self.go is not None and self.go in rows:
            self._mass[State.GOING] *= counted[rows.index(self.go)]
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
        return np.where(self.ringable, self.states[State.GOING] + self.states[State.RETURNED], self.intent())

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
        total = float(self._mass.sum() + self._drift.sum()) or 1.0
        self._mass /= total
        self._drift = self._drift / total
        self.states = self._mass.sum(axis=(2, 3))
        self.states[State.IDLE] += self._drift.sum() * self._shares / self._shares.sum()
