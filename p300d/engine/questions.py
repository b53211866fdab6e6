"""A question is put to the person, they make a choice, and an outcome comes of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from p300d.decoding.decision.policies import Kind, Policy
from p300d.engine.screen import Screen
from p300d.menus import Item


@dataclass(frozen=True)
class Question:
    screen: Screen
    policy: Policy
    prior: Mapping[str, float] | None = None
    kinds: Mapping[int, Kind] = field(default_factory=dict)  # of each cell that means something
    rounds: float = math.inf  # after which it is unanswered, unless a choice seems under way
    quiet_s: float = 0.0  # before the next, if it is


@dataclass(frozen=True)
class Choice:
    """A cell has been chosen, by whatever access method."""

    cell: int
    confidence: float
    chosen_s: float


@dataclass(frozen=True)
class Answer:
    """The dialogue gets a choice in this form, and never learns how it was made."""

    screen: Screen
    cell: int  # never a filler
    at_s: float
    may_confirm: bool  # Only a hand or a personal model is trusted with `confirm` items.

    @property
    def item(self) -> Item:
        return self.screen.cells[self.cell]


@dataclass(frozen=True)
class Outcome:
    act: Item | None = None  # to be published
    message: str | None = None
    speech: str = ""
    calls_with: Item | None = None  # the item, if it calls for help
    must_arrive: bool = False  # the act is nothing unless the broker takes it
    refusal: str = ""
    undoes: bool = False  # the choice before was probably a mistake
    sound: Path | None = None
    reply: str = ""  # to the caregiver's question
    to: str = ""  # the contact whose message it is
