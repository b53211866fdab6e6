"""These tables give the phases of a selection, what leads from one to the next, and the ways in which it can end."""

from enum import Enum, auto


class Phase(Enum):
    BETWEEN = auto()  # nothing is on offer
    OPEN = auto()  # the cells flash
    BY_HAND = auto()  # nothing flashes: the ring steps, or the cells await a touch
    SENDING = auto()  # the choice is shown, and its command awaits the broker
    SHOWING = auto()  # the outcome is shown
    FIRST_STEP = auto()  # of an item that repeats, shown for a moment
    REPEATING = auto()  # the cells flash, and each fresh count is another step


class Turn(Enum):
    TIME_UP = auto()
    NO_EEG = auto()
    CHOSE = auto()  # something that is done at once
    SENT = auto()
    SENT_A_STEP = auto()
    DELIVERED = auto()
    FAILED = auto()
    DROPPED = auto()


_AFTER_A_CHOICE = {Turn.CHOSE: Phase.SHOWING, Turn.SENT: Phase.SENDING, Turn.SENT_A_STEP: Phase.FIRST_STEP}
# A turn that a phase does not list leaves it as it is: an outcome, for one, stays up through a fault.
# A call for help that is overheard in a calibration is a choice in any phase that is not flashing.
NEXT = {
    Phase.BETWEEN: {Turn.TIME_UP: Phase.OPEN, Turn.DROPPED: Phase.BETWEEN, Turn.FAILED: Phase.SHOWING}
    | _AFTER_A_CHOICE,
    Phase.OPEN: {Turn.DROPPED: Phase.BETWEEN, Turn.NO_EEG: Phase.BY_HAND, **_AFTER_A_CHOICE},
    Phase.BY_HAND: {Turn.DROPPED: Phase.BETWEEN, **_AFTER_A_CHOICE},
    Phase.SENDING: {Turn.TIME_UP: Phase.OPEN, Turn.DELIVERED: Phase.SHOWING, Turn.FAILED: Phase.SHOWING}
    | _AFTER_A_CHOICE,
    Phase.SHOWING: {Turn.TIME_UP: Phase.OPEN, **_AFTER_A_CHOICE},
    Phase.FIRST_STEP: {Turn.TIME_UP: Phase.REPEATING, Turn.DROPPED: Phase.BETWEEN},
    Phase.REPEATING: {Turn.DROPPED: Phase.BETWEEN},
}
FLASHING = (Phase.OPEN, Phase.REPEATING)
ON_OFFER = (Phase.OPEN, Phase.BY_HAND)


class Ending(Enum):
    """It says why the flashes ended, in words for the trace and the caregiver."""

    CHOSEN = "It was chosen."
    PRESSED = "It was chosen by hand."
    FILLER = "An empty cell was counted."
    UNANSWERED = "Its flashes ran out."
    SLEEP = "It was time to sleep."
    LET_GO = "The steps came to an end."
    STALE = "The evidence came too late to act on."
    STALL = "The computer was held up."
    FAULT = "A fault stopped it."
    PAUSE = "It is paused."
    CAREGIVER = "A caregiver began something else."
    HANDED_OVER = "Scanning took over, or handed back."
    PANEL = "The panel connected anew."
    MODEL = "The model was changed."
    EDIT = "The config was changed."
    OFFER = "What the home offers changed."
    ARRIVED = "The text had been sent."
    RECORDING = "A new recording was begun."

    @property
    def is_the_persons(self) -> bool:
        """Says whether the person had their chance to choose."""
        return self in (Ending.CHOSEN, Ending.PRESSED, Ending.FILLER, Ending.UNANSWERED)
