"""Every way of choosing provides `AccessMethod`. It is given a question and events, and never sees the dialogue.

To add one, write a file beside this, and name it in arbiter.py.
"""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, Protocol

from p300d.engine.events import Event
from p300d.engine.questions import Choice, Outcome, Question

Cells = tuple[int, ...]


@dataclass(frozen=True)
class Highlight:
    """This is how the open question is to be shown now."""

    ring: Cells = ()
    waiting: Cells = ()
    note: str = ""  # on how to choose
    note_is_needed: bool = False  # nothing goes on until they do as it says


@dataclass(frozen=True)
class Hurry:
    """The person has already gone on, so the next question should come at once."""

    is_call: bool


class Ending(Enum):
    """It says why a selection ended, in words for the trace and the caregiver."""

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
        return self in (Ending.CHOSEN, Ending.FILLER, Ending.UNANSWERED)


class Engagement(NamedTuple):
    """It says what the person would lose if the open question were disturbed now. By default, that is nothing."""

    minds_words: bool = False  # being told something would spoil their aim
    minds_restart: bool = False  # the same question, put again, would cost them time
    puts_off_sleep_s: float = 0.0


Signal = Highlight | Choice | Ending | Hurry | None


class AccessMethod(Protocol):
    def open(self, question: Question, now_s: float) -> Highlight:
        """Begins to offer a question. It stays open until `drop`, or until `chose` unless it asks for steps."""

    def handle(self, event: Event, now_s: float) -> Signal:
        """Takes each event, whether or not a question is open."""

    def chose(self, question: Question, choice: Choice, outcome: Outcome, now_s: float) -> None:
        """Hears that a choice was acted on, whichever method made it."""

    def drop(self, why: Ending, now_s: float) -> None:
        """Forgets any open question, with its evidence."""

    def engagement(self, now_s: float) -> Engagement: ...

    def can_call(self, now_s: float) -> bool:
        """Says whether a call for help that is made this way can be counted on."""
