"""Where the person is among the menus, the speller and sleep, and what each choice means there."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import ClassVar, NamedTuple

from p300d.decoding.decoder import COMMAND, LETTER, WAKE, Policy
from p300d.decoding.evidence import ANSWER
from p300d.engine import layouts
from p300d.engine.devices import Devices
from p300d.engine.effects import Screen
from p300d.engine.events import PanelReady
from p300d.engine.presentations.base import Presentation
from p300d.engine.presentations.grid import Grid
from p300d.engine.speller import Speller
from p300d.locale.phrase import Phrase
from p300d.menus import BACK, HELP, HOME, SLEEP, SPELLER, Item, Menus, all_items, are_same, has_speller

# Asked of a call for help beyond its screen's own policy, which is made for choices that cost less when mistaken.
_HELP_ASLEEP_NATS, _HELP_AMONG_KEYS_NATS = 2.0, 4.0
_SECOND_CHOICE_ROUNDS, _QUESTION_ROUNDS = 10, 15
_REPLIES, _NO_REPLY_SHARE = (layouts.YES.id, layouts.NO.id), 0.05


class State(Enum):
    CHOOSING = "choosing"
    CONFIRMING = "confirming"
    WRITING = "writing"
    ASLEEP = "asleep"
    WAKING = "waking"
    ASKING = "asking"


@dataclass(frozen=True)
class Question:
    screen: Screen
    policy: Policy
    prior: Mapping[str, float] | None = None
    help_nats: float = 0.0
    rounds: float = math.inf  # after which it is unanswered, unless a choice seems under way
    quiet_s: float = 0.0  # before the next, if it is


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


class _Interrupted(NamedTuple):
    """Where the person was when a yes or no was asked for, and what they had chosen there."""

    screen: Screen
    cell: int
    state: State


class Dialogue:
    def __init__(
        self,
        menus: Menus,
        speller: Speller,
        asleep: bool,
        devices: Devices | None = None,
        presenting: type[Presentation] = Grid,
    ) -> None:
        self._presenting, self._turn = presenting, 0
        self.speller = speller
        self._devices = devices or Devices()
        self.state = State.ASLEEP if asleep else State.CHOOSING
        self.panel = PanelReady(0, False)
        self.may_confirm = False  # only a personal model is trusted with `confirm` items
        self.resting = False  # asleep for the night
        self._menus = menus
        self._path: list[tuple[str, str]] = [(HOME, Phrase("Home"))]  # each open menu's name and title
        self._interrupted = _Interrupted(Screen(), 0, State.CHOOSING)

    @property
    def menu(self) -> str:
        return self._path[-1][0]

    @property
    def asleep(self) -> bool:
        beneath = self._interrupted.state if self.state in (State.CONFIRMING, State.ASKING) else self.state
        return beneath in (State.ASLEEP, State.WAKING)

    @property
    def presentation(self) -> Presentation:
        return self._presenting(self._menus, self.panel)

    @property
    def awaits_second_choice(self) -> bool:
        return self.state in (State.WAKING, State.CONFIRMING)

    def has_offered_all(self, screen: Screen) -> bool:
        """Of a menu that comes in parts. Until then it must not fall asleep."""
        return self.state is not State.ASKING and (screen.parts == 1 or self._turn >= screen.parts)

    def fits_panel(self, menu: str) -> bool:
        return self.presentation.fits(menu)

    def go_home(self, asleep: bool) -> None:
        self.state, self._turn = State.ASLEEP if asleep else State.CHOOSING, 0
        self.resting &= asleep
        del self._path[1:]

    def reconfigure(self, menus: Menus, speller: Speller, presenting: type[Presentation]) -> None:
        """The person keeps their text, and their place unless that is gone."""
        if self.state is State.CONFIRMING and not are_same(menus.get(self.menu, ()), self._menus[self.menu]):
            self.unanswered()  # what awaits their yes may now do something else
        speller.text, speller.spoken = self.speller.text, self.speller.spoken
        self._menus, self.speller, self._presenting = menus, speller, presenting
        is_writing = State.WRITING in (self.state, self._interrupted.state if self.state is State.ASKING else None)
        lost_speller = is_writing and not has_speller(menus)
        if lost_speller or not all(name in menus and self.fits_panel(name) for name, _ in self._path[1:]):
            self.go_home(self.asleep)

    def put_question(self) -> None:
        """The caregiver's. Afterwards the person is where they were."""
        self.unanswered()
        self._interrupted, self.state = _Interrupted(Screen(), 0, self.state), State.ASKING

    def question(self) -> Question:
        presentation = self.presentation
        if self.state is State.ASKING:
            screen = presentation.yes_or_no(Phrase("Yes or no?"))
            prior = {key: 1.0 if key in _REPLIES else _NO_REPLY_SHARE for key in screen.ids}
            return Question(screen, ANSWER, prior, _HELP_ASLEEP_NATS, _QUESTION_ROUNDS)
        if self.state is State.CONFIRMING:
            screen = presentation.confirmation(self._interrupted.screen, self._interrupted.cell)
            return Question(screen, COMMAND, rounds=_SECOND_CHOICE_ROUNDS)
        if self.state is State.WAKING:
            screen = presentation.waking(True, self.resting)
            return Question(screen, WAKE, None, _HELP_ASLEEP_NATS, _SECOND_CHOICE_ROUNDS)
        if self.state is State.ASLEEP:
            screen = presentation.waking(False, self.resting)
            return Question(screen, WAKE, None, _HELP_ASLEEP_NATS, *presentation.listening(screen))
        if self.state is State.WRITING:
            screen, keys_prior = presentation.keys(self.speller, self._turn)
            screen = replace(screen, text=self.speller.text)
            return Question(screen, LETTER, keys_prior, _HELP_AMONG_KEYS_NATS, *presentation.listening(screen))
        screen = presentation.menu(self.menu, self._path[-1][1], self._turn)
        return Question(screen, COMMAND, None, 0.0, *presentation.listening(screen))

    def offer_next_part(self) -> None:
        self._turn += self.state in (State.CHOOSING, State.WRITING)

    def unanswered(self) -> None:
        """The flashes ran out, or were cut short. A second selection counts only if it follows at once."""
        if self.state is State.WAKING:
            self.state = State.ASLEEP
        elif self.state in (State.CONFIRMING, State.ASKING):
            self.state = self._interrupted.state

    def answer(self, screen: Screen, cell: int) -> Outcome:
        """`screen` is that of the last question, and `cell` no filler."""
        self._turn = 0
        if screen.cells[cell].opens == HELP:
            return self._call(screen, cell)
        return self._ON_ANSWER[self.state](self, screen, cell)

    def _call(self, screen: Screen, cell: int) -> Outcome:
        """Help, from any screen and with any model. Choosing it again at its own question is a yes."""
        item, (asked_on, chosen, _) = screen.cells[cell], self._interrupted
        is_repeated = self.state is State.CONFIRMING and asked_on.cells[chosen] == item
        self.unanswered()
        return self._ask_again(screen, cell) if item.confirm and not is_repeated else self._do(item)

    def _reply(self, screen: Screen, cell: int) -> Outcome:
        self.unanswered()
        return Outcome(reply=screen.cells[cell].id)

    def _stir(self, screen: Screen, cell: int) -> Outcome:
        self.state = State.WAKING
        return Outcome()

    def _wake(self, screen: Screen, cell: int) -> Outcome:
        self.state, self.resting = State.CHOOSING, False
        return Outcome()

    def _choose(self, screen: Screen, cell: int) -> Outcome:
        item = screen.cells[cell]
        if self._devices.would_toggle_lock(item):
            return Outcome(refusal=Phrase("{label}: not set up safely.", label=item.label))
        if not item.confirm:
            return self._do(item)
        if not self.may_confirm:
            return Outcome(refusal=Phrase("{label}: not until it is calibrated.", label=item.label))
        return self._ask_again(screen, cell)

    def _ask_again(self, screen: Screen, cell: int) -> Outcome:
        self._interrupted, self.state = _Interrupted(screen, cell, self.state), State.CONFIRMING
        return Outcome()

    def _confirm(self, screen: Screen, cell: int) -> Outcome:
        asked_on, chosen, self.state = self._interrupted
        if screen.cells[cell] is not layouts.YES:
            return Outcome(undoes=True)
        if self.state is State.WRITING and asked_on.cells[chosen].opens != HELP:
            return Outcome(asked_on.cells[chosen], message=self.speller.text.strip(), must_arrive=True)
        return self._do(asked_on.cells[chosen])

    def _do(self, item: Item) -> Outcome:
        if item.opens == SLEEP:
            self.go_home(asleep=True)
        elif item.opens == BACK:
            del self._path[max(1, len(self._path) - 1) :]
        elif item.opens not in ("", HELP):
            if not self.fits_panel(item.opens):
                return Outcome(refusal=Phrase("{label}: needs a larger panel.", label=item.label))
            self._open(item)
        only_speaks = bool(item.say or item.sound) and item.command is None  # which needs no broker
        if item.say:
            self.speller.learn(item.say)
        outcome = Outcome(
            item if item.acts else None,
            speech=item.say or (item.label if item.sound else ""),
            must_arrive=item.acts and not only_speaks,
            undoes=item.opens == BACK,
            sound=item.sound,
        )
        return replace(outcome, calls_help=True, must_arrive=False) if item.opens == HELP else outcome

    def _open(self, item: Item) -> None:
        names = [name for name, _ in self._path]
        if item.opens == SPELLER:
            self.state = State.WRITING
        elif item.opens in names:  # so that menus that open each other cannot pile up
            del self._path[names.index(item.opens) + 1 :]
        else:
            self._path.append((item.opens, item.label))

    def _write(self, screen: Screen, cell: int) -> Outcome:
        key, before = screen.cells[cell], self.speller.text
        request = self.speller.press(key.id)
        if request == "leave":
            self.state = State.CHOOSING
        elif request == "send":  # a key is chosen at a letter's confidence, and a message cannot be called back
            return self._ask_again(screen, cell)
        elif request == "speak":
            return Outcome(key, speech=self.speller.speak())
        is_an_item_too = any(item.id == key.id and not item.opens for item in all_items(self._menus))
        is_published = self.speller.text != before and not is_an_item_too  # or it would set that item's automation off
        return Outcome(key if is_published else None, undoes=self.speller.undoes(key.id))

    _ON_ANSWER: ClassVar[dict[State, Callable[["Dialogue", Screen, int], Outcome]]] = {
        State.ASLEEP: _stir,
        State.WAKING: _wake,
        State.CHOOSING: _choose,
        State.CONFIRMING: _confirm,
        State.WRITING: _write,
        State.ASKING: _reply,
    }
