"""Where the person is among the menus, the speller and sleep, and what each choice means there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import ClassVar

from p300d.decoding.decoder import COMMAND, LETTER, WAKE, Policy
from p300d.engine import layouts
from p300d.engine.effects import Screen
from p300d.engine.events import PanelReady
from p300d.engine.speller import Speller, can_spell
from p300d.menus import BACK, HELP, HOME, SLEEP, SPELLER, Item, Menus


class State(Enum):
    CHOOSING = "choosing"
    CONFIRMING = "confirming"
    WRITING = "writing"
    ASLEEP = "asleep"
    WAKING = "waking"


@dataclass(frozen=True)
class Question:
    screen: Screen
    policy: Policy
    prior: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Outcome:
    act: Item | None = None  # to be published
    message: str | None = None
    speech: str = ""
    calls_help: bool = False
    must_arrive: bool = False  # the act is nothing unless the broker takes it
    refusal: str = ""
    undoes: bool = False  # the choice before was probably a mistake


class Dialogue:
    def __init__(self, menus: Menus, speller: Speller, asleep: bool) -> None:
        self.speller = speller
        self.state = State.ASLEEP if asleep else State.CHOOSING
        self.panel = PanelReady(0, False)
        self.may_confirm = False  # only a personal model is trusted with `confirm` items
        self._menus = menus
        self._path = [(HOME, "Home")]  # each open menu's name and title
        self._unconfirmed: tuple[Screen, int, State] = (Screen(), 0, State.CHOOSING)

    @property
    def menu(self) -> str:
        return self._path[-1][0]

    @property
    def asleep(self) -> bool:
        return self.state in (State.ASLEEP, State.WAKING)

    @property
    def awaits_second_choice(self) -> bool:
        return self.state in (State.WAKING, State.CONFIRMING)

    def fits_panel(self, menu: str) -> bool:
        if menu == SPELLER:
            return can_spell(self.panel.capacity, self.panel.labelled)
        return max(layouts.FEWEST_CELLS, len(self._menus[menu])) <= self.panel.capacity

    def go_home(self, asleep: bool) -> None:
        self.state = State.ASLEEP if asleep else State.CHOOSING
        del self._path[1:]

    def question(self) -> Question:
        if self.asleep:
            return Question(layouts.wake_screen(self.state is State.WAKING), WAKE)
        if self.state is State.CONFIRMING:
            screen = layouts.confirm_screen(*self._unconfirmed[:2])
            if not self.panel.labelled:  # a panel without words has to point out where Yes is
                screen = replace(screen, state="cue", cell=screen.cells.index(layouts.YES))
            return Question(screen, COMMAND)
        if self.state is State.WRITING:
            board = self.speller.board(self.panel.capacity, self.panel.labelled)
            return Question(Screen(board.items, board.columns, "Write", text=self.speller.text), LETTER, board.prior)
        return Question(layouts.menu_screen(self._menus[self.menu], self._path[-1][1]), COMMAND)

    def unanswered(self) -> None:
        """The flashes ran out, or were cut short. A second selection counts only if it follows at once."""
        if self.state is State.WAKING:
            self.state = State.ASLEEP
        elif self.state is State.CONFIRMING:
            self.state = self._unconfirmed[2]

    def answer(self, screen: Screen, cell: int) -> Outcome:
        """`screen` is that of the last question, and `cell` no filler."""
        return self._ON_ANSWER[self.state](self, screen, cell)

    def _stir(self, screen: Screen, cell: int) -> Outcome:
        self.state = State.WAKING
        return Outcome()

    def _wake(self, screen: Screen, cell: int) -> Outcome:
        self.state = State.CHOOSING
        return Outcome()

    def _choose(self, screen: Screen, cell: int) -> Outcome:
        item = screen.cells[cell]
        if not item.confirm:
            return self._do(item)
        if not self.may_confirm:
            return Outcome(refusal=f"{item.label} stays off until the system has been calibrated.")
        return self._ask_again(screen, cell)

    def _ask_again(self, screen: Screen, cell: int) -> Outcome:
        self._unconfirmed, self.state = (screen, cell, self.state), State.CONFIRMING
        return Outcome()

    def _confirm(self, screen: Screen, cell: int) -> Outcome:
        asked_on, chosen, self.state = self._unconfirmed
        if screen.cells[cell] is not layouts.YES:
            return Outcome(undoes=True)
        if self.state is State.WRITING:
            return Outcome(asked_on.cells[chosen], message=self.speller.text.strip(), must_arrive=True)
        return self._do(asked_on.cells[chosen])

    def _do(self, item: Item) -> Outcome:
        if item.opens == SLEEP:
            self.go_home(asleep=True)
        elif item.opens == BACK:
            del self._path[max(1, len(self._path) - 1) :]
        elif item.opens not in ("", HELP):
            if not self.fits_panel(item.opens):
                return Outcome(refusal=f"{item.label} needs a panel with more cells.")
            self._open(item)
        acts = item.command is not None or item.opens in ("", HELP)
        outcome = Outcome(item if acts else None, must_arrive=acts, undoes=item.opens == BACK)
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
            return Outcome(key, speech=before)
        return Outcome(key if self.speller.text != before else None, undoes=self.speller.undoes(key.id))

    _ON_ANSWER: ClassVar[dict[State, Callable[["Dialogue", Screen, int], Outcome]]] = {
        State.ASLEEP: _stir,
        State.WAKING: _wake,
        State.CHOOSING: _choose,
        State.CONFIRMING: _confirm,
        State.WRITING: _write,
    }
