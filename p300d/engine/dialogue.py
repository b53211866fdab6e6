"""Where the person is among the menus, the speller and sleep, and what each choice means there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import ClassVar

from p300d.decoding.decoder import COMMAND, LETTER, WAKE, Policy
from p300d.engine import layouts
from p300d.engine.devices import Devices
from p300d.engine.effects import Screen
from p300d.engine.events import PanelReady
from p300d.engine.help_cell import HelpCell
from p300d.engine.speller import Speller, can_spell
from p300d.locale.phrase import Phrase
from p300d.menus import BACK, HELP, HOME, SLEEP, SPELLER, Item, Menus, all_items

# Asked of a call for help beyond its screen's own policy, which is made for choices that cost less when mistaken.
_HELP_ASLEEP_NATS, _HELP_AMONG_KEYS_NATS = 2.0, 4.0
_FILLER_SHARE = 0.2  # of an even one, among keys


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
    help_nats: float = 0.0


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


class Dialogue:
    def __init__(self, menus: Menus, speller: Speller, asleep: bool, devices: Devices | None = None) -> None:
        self.speller = speller
        self._devices = devices or Devices()
        self.state = State.ASLEEP if asleep else State.CHOOSING
        self.panel = PanelReady(0, False)
        self.may_confirm = False  # only a personal model is trusted with `confirm` items
        self.resting = False  # asleep for the night
        self._menus = menus
        self._path: list[tuple[str, str]] = [(HOME, Phrase("Home"))]  # each open menu's name and title
        self._unconfirmed: tuple[Screen, int, State] = (Screen(), 0, State.CHOOSING)

    @property
    def menu(self) -> str:
        return self._path[-1][0]

    @property
    def asleep(self) -> bool:
        beneath = self._unconfirmed[2] if self.state is State.CONFIRMING else self.state
        return beneath in (State.ASLEEP, State.WAKING)

    @property
    def help_cell(self) -> HelpCell:
        return HelpCell(self._menus, self.panel.capacity, self.panel.labelled)

    @property
    def awaits_second_choice(self) -> bool:
        return self.state in (State.WAKING, State.CONFIRMING)

    def fits_panel(self, menu: str) -> bool:
        if menu == SPELLER:
            return can_spell(self.panel.capacity, self.panel.labelled)
        return max(layouts.FEWEST_CELLS, len(self._items_of(menu))) <= self.panel.capacity

    def _items_of(self, menu: str) -> Sequence[Item]:
        return self.help_cell.home if menu == HOME else self._menus[menu]

    def go_home(self, asleep: bool) -> None:
        self.state = State.ASLEEP if asleep else State.CHOOSING
        self.resting &= asleep
        del self._path[1:]

    def question(self) -> Question:
        help_cell = self.help_cell
        if self.state is State.CONFIRMING:
            return Question(help_cell.confirmation(*self._unconfirmed[:2]), COMMAND)
        if self.asleep:
            screen = layouts.wake_screen(self.state is State.WAKING, help_cell.blank(), self.resting)
            return Question(screen, WAKE, help_nats=_HELP_ASLEEP_NATS)
        if self.state is State.WRITING:
            return self._keys(help_cell)
        return Question(help_cell.menu(self._items_of(self.menu), self._path[-1][1]), COMMAND)

    def _keys(self, help_cell: HelpCell) -> Question:
        board = self.speller.board(help_cell.room_for_keys, self.panel.labelled)
        screen = replace(help_cell.keyboard(board.items, board.columns, Phrase("Write")), text=self.speller.text)
        even = 1 / len(screen.cells)
        added = zip(screen.ids[len(board.items) :], screen.cells[len(board.items) :], strict=True)
        prior = board.prior | {item_id: even * (1 if item.label else _FILLER_SHARE) for item_id, item in added}
        return Question(screen, LETTER, prior, _HELP_AMONG_KEYS_NATS)

    def unanswered(self) -> None:
        """The flashes ran out, or were cut short. A second selection counts only if it follows at once."""
        if self.state is State.WAKING:
            self.state = State.ASLEEP
        elif self.state is State.CONFIRMING:
            self.state = self._unconfirmed[2]

    def answer(self, screen: Screen, cell: int) -> Outcome:
        """`screen` is that of the last question, and `cell` no filler."""
        if screen.cells[cell].opens == HELP:
            return self._call(screen, cell)
        return self._ON_ANSWER[self.state](self, screen, cell)

    def _call(self, screen: Screen, cell: int) -> Outcome:
        """Help, from any screen and with any model. Choosing it again at its own question is a yes."""
        item, (asked_on, chosen, _) = screen.cells[cell], self._unconfirmed
        is_repeated = self.state is State.CONFIRMING and asked_on.cells[chosen] == item
        self.unanswered()
        return self._ask_again(screen, cell) if item.confirm and not is_repeated else self._do(item)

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
        self._unconfirmed, self.state = (screen, cell, self.state), State.CONFIRMING
        return Outcome()

    def _confirm(self, screen: Screen, cell: int) -> Outcome:
        asked_on, chosen, self.state = self._unconfirmed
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
        acts = item.command is not None or item.opens in ("", HELP)
        only_speaks = bool(item.say or item.sound) and item.command is None  # which needs no broker
        if item.say:
            self.speller.learn(item.say)
        outcome = Outcome(
            item if acts else None,
            speech=item.say or (item.label if item.sound else ""),
            must_arrive=acts and not only_speaks,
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
    }
