"""What a presentation must provide."""

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from p300d.config.schema import PanelSettings
from p300d.decoding.paradigms import PACES
from p300d.engine.events import PanelReady
from p300d.engine.paradigms.planner import Planner
from p300d.engine.screen import Screen
from p300d.engine.speller.speller import Speller
from p300d.locale.phrase import Phrase
from p300d.menus import Item, Menus, help_item

Prior = Mapping[str, float]
FILLER_SHARE = 0.2  # of an even prior, for an empty cell among keys
_PAGE = 250  # characters of a text that is read back


@dataclass(frozen=True)
class Preview:
    """A flash that only shows the person where things are. It is no evidence."""

    after_s: float
    duration_s: float
    cells: tuple[int, ...]


@dataclass(frozen=True)
class Opening:
    """What comes before a selection's first flash."""

    lasts_s: float
    previews: tuple[Preview, ...] = ()


class Paradigm(ABC):
    """For one config on one panel. Each of its screens holds the call for help, where there is one, and room."""

    name: ClassVar[str]
    slowest_command_s: ClassVar[float] = math.inf  # a calibration that foretells more is refused
    cue_s: ClassVar[float]
    fewest_selections: ClassVar[int]  # of a calibration
    trial_selections: ClassVar[int]
    speaks: ClassVar[bool] = False  # whatever the person is shown
    in_one_place: ClassVar[bool] = False  # so that a notice has no room beside the items, and must take its turn
    text_in_view: ClassVar[int]  # characters. A longer text is read back before it is sent.
    character_s: ClassVar[float] = 0.06  # to take in a line,
    pause_s: ClassVar[float] = 1.2  # and this much besides
    after_telling_s: ClassVar[float]  # before the flashes go on

    def __init__(self, menus: Menus, panel: PanelReady) -> None:
        self._menus, self._panel = menus, panel
        self.help_item = help_item(menus)

    @property
    @abstractmethod
    def problems(self) -> Mapping[str, str]:
        """With this panel, in words by the fault's source. Each source is always named."""

    @abstractmethod
    def fits(self, menu: str) -> bool: ...

    @abstractmethod
    def menu(self, menu: str, title: str, turn: int) -> Screen:
        """`turn` counts the times that it has gone unanswered."""

    @abstractmethod
    def keys(self, speller: Speller, turn: int) -> tuple[Screen, Prior]: ...

    @abstractmethod
    def confirmation(self, asked_on: Screen, chosen: int) -> Screen: ...

    @abstractmethod
    def yes_or_no(self, title: str) -> Screen: ...

    @abstractmethod
    def waking(self, second: bool, resting: bool) -> Screen: ...

    @abstractmethod
    def blank(self) -> Screen:
        """Six cells that flash, all fillers but for help."""

    @abstractmethod
    def still_attended(self, screen: Screen, before: Screen, chosen: int) -> Sequence[int]:
        """The cells that someone would choose next if they went on as they were."""

    @classmethod
    @abstractmethod
    def planner(cls, screen: Screen, settings: PanelSettings, rng: np.random.Generator) -> Planner: ...

    @classmethod
    def interval_s(cls, settings: PanelSettings) -> float:
        """A config can slow a presentation down, but not hurry it."""
        return max(PACES[cls.name].interval_s, settings.interval_ms / 1000)

    @classmethod
    def flash_s(cls, settings: PanelSettings) -> float:
        return cls.interval_s(settings)

    @classmethod
    @abstractmethod
    def opening(cls, screen: Screen) -> Opening: ...

    @classmethod
    def cue(cls, target: Item) -> str:
        return Phrase("Count each {label}.", label=target.label)

    @classmethod
    def prompt(cls, screen: Screen) -> tuple[str, ...]:
        """What the panel tells of this screen, before its items come."""
        return ()

    @classmethod
    def telling_s(cls, screen: Screen) -> float:
        """How long that takes."""
        return sum(map(cls.line_s, cls.prompt(screen)))

    @classmethod
    def states(cls, screen: Screen) -> tuple[str, ...]:
        """Of its devices, to be said after that."""
        return ()

    @classmethod
    def line_s(cls, words: str) -> float:
        return cls.pause_s + cls.character_s * len(words)

    def read_back(self, text: str) -> tuple[str, ...]:
        return tuple(textwrap.wrap(text, _PAGE)) if self._panel.labelled and len(text) > self.text_in_view else ()

    def listening(self, screen: Screen) -> tuple[float, float]:
        """For how many rounds a screen is offered if nobody seems to be choosing, and the seconds of quiet after."""
        return math.inf, 0.0
