"""What is put to the person, what they choose, and what comes of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from p300d.decoding.decision.policies import Kind, Policy
from p300d.engine.paradigms.layouts import NO
from p300d.engine.screen import GO, Screen
from p300d.menus import HELP, Item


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
    """However it was made."""

    cell: int
    confidence: float
    chosen_s: float


@dataclass(frozen=True)
class Outcome:
    act: Item | None = None  # to be published
    message: str | None = None
    speech: str = ""
    calls_help: bool = False
    must_arrive: bool = False  # the act is nothing unless the broker takes it
    refusal: str = ""
    undoes: bool = False  # the choice before was probably a mistake
    sound: Path | None = None
    reply: str = ""  # to the caregiver's question
    to: str = ""  # the contact whose message it is


def kinds_on(screen: Screen, usual: Kind) -> dict[int, Kind]:
    def kind_of(item: Item) -> Kind:
        only_leads_on = not (item.acts or item.say or item.sound or item.confirm) or item is NO
        return Kind.HELP if item.opens == HELP else Kind.MENU if only_leads_on and usual is Kind.COMMAND else usual

    items = ((cell, screen.cells[cell]) for cell in screen.flashing)
    return {cell: kind_of(item) for cell, item in items if item.label and (item is not GO or usual is Kind.WAKE)}
