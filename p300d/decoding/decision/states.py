"""Lists what a person may be doing, and the moves between. Rates are chances a flash, at the grid's SOA of 0.175 s.

With Go (`policies.WITH_GO`), the rates that are not constant come to these:

    To begin choosing    h e, where h is 2 a minute, and a tenth of that while the eyes dart.
    To look elsewhere    h (0.18 + 0.55 n), where n looks a minute have lately led to no choice.
                         Darting eyes add one more look every 3 s.
    To follow a cue      The hazard of S(t) = 1 / (1 + ((t - 0.3 s) / 0.65 s)²), which is `unanswered`.
    To be drawn by one   -q S'(t), where q is the share of rings that drew the eyes to Go without a choice.

Wishes come in bursts, so the eagerness e = max(1 / (1 + T / 60 s), 0.01) falls with the time T for which nothing has
been chosen on this screen. In sleep it is 0.01. Waking by Go alone is slow, because only the late response can then
show that the person is not merely looking.
"""

from enum import Enum, IntEnum, auto
from typing import NamedTuple

SOA_S = 0.175


class State(IntEnum):
    """These are the hidden states. Each is kept for every cell."""

    IDLE = 0  # eyes elsewhere: no flash draws a response
    LOOKING = 1  # the cell's flashes draw the early response
    CHOOSING = 2  # they count the cell: its flashes draw the late response too
    GOING = 3  # they count Go, for the sake of this cell
    RETURNED = 4  # they have been to Go, and count the cell again as its ring was taken off
    LINGERING = 5  # they still count what they have just chosen


class To(Enum):
    SAME_CELL = auto()
    ANY_CELL = auto()  # each by its prior
    OTHER_CELL = auto()  # likewise, but the same one only at SAME_CELL_SHARE
    CUED_CELL = auto()  # Go while there is a ring, and then the cell that had it


class Rate(Enum):
    """These stand for the rates that are not constant."""

    BEGINS = auto()  # the policy's hazard, which may fade
    GLANCES = auto()  # the hazard at its full, times the looks for each choice
    LOOKS_AWAY = auto()  # that too, but never less than the hazard: a look lasts half a minute at most, on average
    ANSWERS_RING = auto()  # only at the ringed cell, by `unanswered`
    ANSWERS_NO_RING = auto()  # likewise, at the cell whose ring was last taken off
    THINKS_AGAIN = auto()  # at the ringed cell, and at Go
    DRAWN = auto()  # idle eyes answer a cue too, now and then


class Move(NamedTuple):
    source: State
    target: State
    to: To
    rate: Rate | float


class Cue(NamedTuple):
    """A cue is the latest coming or going of a ring. Its ages are those at the last flash and at this one."""

    row: int
    is_ringed: bool
    ages_s: tuple[float, float]
    drawn: float  # the chance that idle eyes answer it


def unanswered(age_s: float) -> float:
    """Return the chance that a chooser has not answered a cue yet. Its long tail leaves room for the slow."""
    return 1 / (1 + (max(0.0, age_s - SOONEST_ANSWER_S) / (USUAL_ANSWER_S - SOONEST_ANSWER_S)) ** 2)


SOONEST_ANSWER_S, USUAL_ANSWER_S = 0.3, 0.95  # from the evidence for a cue, to the eyes' arrival
SAME_CELL_SHARE = 0.1  # a stare seldom turns into a choice of the very same cell
_TRIES_AGAIN = SOA_S / 8  # after about 8 s
THINKS_AGAIN = 0.008  # and looks away from a ring. Without this, leaving the cell would pass for going to Go.
_LETS_GO = 0.02  # by each way out, so after about 4 s
_MOVES_ON = 0.005  # straight to the next choice, as on a new screen a quarter of those who are not looking do

# No move leads from looking to going: that is what stops a stare. None leads out of a choice but under its ring: it
# must be refuted by flashes that draw no response, or the belief in a faint one could never grow sure.
MOVES = (
    Move(State.IDLE, State.CHOOSING, To.ANY_CELL, Rate.BEGINS),
    Move(State.IDLE, State.LOOKING, To.ANY_CELL, Rate.GLANCES),
    Move(State.IDLE, State.LOOKING, To.CUED_CELL, Rate.DRAWN),
    Move(State.LOOKING, State.CHOOSING, To.OTHER_CELL, Rate.BEGINS),
    Move(State.LOOKING, State.LOOKING, To.OTHER_CELL, Rate.GLANCES),
    Move(State.LOOKING, State.LOOKING, To.CUED_CELL, Rate.DRAWN),
    Move(State.LOOKING, State.IDLE, To.ANY_CELL, Rate.LOOKS_AWAY),
    Move(State.CHOOSING, State.GOING, To.SAME_CELL, Rate.ANSWERS_RING),
    Move(State.GOING, State.RETURNED, To.SAME_CELL, _TRIES_AGAIN),
    Move(State.GOING, State.RETURNED, To.SAME_CELL, Rate.ANSWERS_NO_RING),
    Move(State.RETURNED, State.GOING, To.SAME_CELL, Rate.ANSWERS_RING),
    Move(State.CHOOSING, State.IDLE, To.SAME_CELL, Rate.THINKS_AGAIN),
    Move(State.LINGERING, State.IDLE, To.ANY_CELL, _LETS_GO),
    Move(State.LINGERING, State.LOOKING, To.SAME_CELL, _LETS_GO),
    Move(State.LINGERING, State.CHOOSING, To.ANY_CELL, _MOVES_ON),
    Move(State.LINGERING, State.LOOKING, To.ANY_CELL, Rate.GLANCES),
)

STAYS_PUT = 0.8  # the chance that the eyes are still where they were as a new screen appears
HAS_LET_GO = 3e-4  # the belief in lingering, below which it is no threat to any risk
DOUBT = 0.01  # given back to idling when a leader is refused: it keeps its lead, but another can overcome it

# The belief in a cell. A ring that comes sooner sends a tired person to Go before it can detect them there.
RING_FROM = 0.8
RING_FOR_A_SWITCH = 0.5  # a press needs no more evidence, and a wrong ring only goes unanswered
SURELY_THERE = 0.95  # the belief in a cell, short of which a look may be mere noise
DARTING_SHARE = 0.25  # of the time, for all that is known of the person, in which the eyes dart about
DARTING_EAGERNESS = 0.1  # Someone whose eyes dart begins to choose this much less often.
MODE_CHANGES = SOA_S / 300  # between calm and darting: what the eyes have lately done says little after five minutes
VARIANT_CHANGES = SOA_S / 120  # likewise of the response's size and delay, while nothing is being chosen
# For a while, every flash may seem to draw a response. Going and returning would explain that better than idling.
DRIFTS, DRIFT_ENDS = SOA_S / 1800, SOA_S / 20
RESTLESS_AT_FIRST = 0.5  # looks a minute, until a wary decoder has seen for itself
