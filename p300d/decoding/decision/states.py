"""Lists what a person may be doing, and the moves between. Rates are chances a flash, at the grid's SOA of 0.175 s."""

from enum import Enum, IntEnum, auto
from typing import NamedTuple


class State(IntEnum):
    """These are the hidden states. Each is kept for every cell."""

    IDLE = 0  # eyes elsewhere: no flash draws a response
    LOOKING = 1  # the cell's flashes draw the early response
    CHOOSING = 2  # they count the cell: its flashes draw the late response too
    GOING = 3  # they count Go, for the sake of this cell
    RETRYING = 4  # Go was not detected, so they count the cell again
    LINGERING = 5  # they still count what they have just chosen


class To(Enum):
    SAME_CELL = auto()
    ANY_CELL = auto()  # each by its prior
    OTHER_CELL = auto()  # likewise, but the same one only at SAME_CELL_SHARE


class Rate(Enum):
    """These stand for the rates that are not constant."""

    BEGINS = auto()  # the policy's hazard
    GLANCES = auto()  # that, times the looks for each choice
    LOOKS_AWAY = auto()  # that too, but never less than the hazard: a look lasts half a minute at most, on average


class Move(NamedTuple):
    source: State
    target: State
    to: To
    rate: Rate | float
    needs_ring: bool = False  # on the cell that it starts from


SAME_CELL_SHARE = 0.1  # a stare seldom turns into a choice of the very same cell
_GOES = 0.11  # once the cell is ringed: the eyes reach Go in a second or two
_TRIES_AGAIN = 0.175 / 8  # after about 8 s
_THINKS_AGAIN = 0.002  # and looks away from a ring. Without this, leaving the cell would pass for going to Go.
_LETS_GO = 0.02  # by each way out, so after about 4 s
_MOVES_ON = 0.005  # straight to the next choice, as on a new screen a quarter of those who are not looking do

# No move leads from looking to going: that is what stops a stare. None leads out of going, or of a choice that is only
# counted: it must be refuted by flashes that draw no response, or the belief in a faint one could never grow sure.
MOVES = (
    Move(State.IDLE, State.CHOOSING, To.ANY_CELL, Rate.BEGINS),
    Move(State.IDLE, State.LOOKING, To.ANY_CELL, Rate.GLANCES),
    Move(State.LOOKING, State.CHOOSING, To.OTHER_CELL, Rate.BEGINS),
    Move(State.LOOKING, State.LOOKING, To.OTHER_CELL, Rate.GLANCES),
    Move(State.LOOKING, State.IDLE, To.ANY_CELL, Rate.LOOKS_AWAY),
    Move(State.CHOOSING, State.GOING, To.SAME_CELL, _GOES, needs_ring=True),
    Move(State.GOING, State.RETRYING, To.SAME_CELL, _TRIES_AGAIN),
    Move(State.RETRYING, State.GOING, To.SAME_CELL, _GOES, needs_ring=True),
    Move(State.CHOOSING, State.IDLE, To.SAME_CELL, _THINKS_AGAIN, needs_ring=True),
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
RING_DOWN_TO = 0.05  # far below, so that the ring is steady
SURELY_THERE = 0.95  # the belief in a cell, short of which a look may be mere noise
DARTING_SHARE = 0.05  # of the time, for all that is known of the person, in which the eyes dart about
MODE_CHANGES = 0.175 / 120  # between calm and darting: what the eyes have lately done says little after two minutes
REACTION_S = 0.5  # from the evidence for a ring to the first flash that could find the eyes on Go
RESTLESS_FOR_S = 180.0  # the memory for looks that led nowhere. One minute would hold too few to count on.
RESTLESS_AFTER_CHOICE = 0.75  # of what it was: someone who is at work looks about less
RESTLESS_AT_FIRST = 0.5  # looks a minute, until a wary decoder has seen for itself

# A try, for telling a caregiver of those that come to nothing: a belief that the cell is wanted, or so much late
# evidence as it is first pointed at. Later, a stare would gather as much by chance.
TRY_FROM, TRY_LATE_NATS, TRY_S = 0.9, 4.0, 15.0
TRIES_IN_VAIN, TRIES_WITHIN_S = 6, 600.0  # idle eyes give one or two in that time
