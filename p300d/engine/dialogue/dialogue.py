"""Where the person is among the menus, the speller and sleep, and what each choice means there."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from typing import ClassVar, NamedTuple

from p300d.decoding.decision.policies import ANSWER, COMMAND, LETTER, WAKE, Kind
from p300d.engine.devices import Devices
from p300d.engine.dialogue.outside import KEPT_PLACE, Outside, has_room
from p300d.engine.dialogue.repeating import Permission
from p300d.engine.dialogue.trail import Trail
from p300d.engine.events import PanelReady
from p300d.engine.paradigms import layouts
from p300d.engine.paradigms.base import Paradigm
from p300d.engine.paradigms.grid import Grid
from p300d.engine.questions import Outcome, Question, kinds_on
from p300d.engine.screen import GO, Screen
from p300d.engine.speller.speller import Speller
from p300d.locale.phrase import Phrase
from p300d.menus import BACK, HELP, HOME, OFFER_ID, REST, SLEEP, SPELLER, Item, Menus, all_items, are_same, has_speller

_SECOND_CHOICE_ROUNDS, _QUESTION_ROUNDS = 10, 15
_WHOM = "~whom"  # the menu of those to whom a message can go
_REPLIES, _NO_REPLY_SHARE = (layouts.YES.id, layouts.NO.id), 0.05


class State(Enum):
    CHOOSING = "choosing"
    CONFIRMING = "confirming"
    WRITING = "writing"
    ASLEEP = "asleep"
    WAKING = "waking"
    ASKING = "asking"


class _Interrupted(NamedTuple):
    """Where the person was when a yes or no was asked for, and what they had chosen there."""

    screen: Screen
    cell: int
    state: State

    @property
    def item(self) -> Item:
        return self.screen.cells[self.cell]


class Dialogue:
    def __init__(
        self,
        menus: Menus,
        speller: Speller,
        asleep: bool,
        devices: Devices | None = None,
        presenting: type[Paradigm] = Grid,
    ) -> None:
        self.presenting, self._turn = presenting, 0
        self.speller = speller
        self._devices = devices or Devices()
        self.state = State.ASLEEP if asleep else State.CHOOSING
        self.panel = PanelReady(0, False)
        self.may_confirm = False  # only a personal model is trusted with `confirm` items
        self.rests = False  # sleep is for the night, until the person has woken it and chosen something
        self.just_woken = False  # by one Go, which a resting gaze gives now and then
        self.menus = menus
        self.outside = Outside()
        self.called: Item | None = None  # what last called for help
        self._trail = Trail()
        self._replies_to = ""
        self._permission, self._now_s = Permission(), 0.0
        self._interrupted = _Interrupted(Screen(), 0, State.CHOOSING)
        self._cancelled: Item | None = None

    @property
    def menu(self) -> str:
        return self._trail.menu

    @property
    def _beneath(self) -> State:
        """Where they are, or will be once a yes or no is over."""
        return self._interrupted.state if self.state in (State.CONFIRMING, State.ASKING) else self.state

    @property
    def asleep(self) -> bool:
        return self._beneath in (State.ASLEEP, State.WAKING)

    @property
    def writing(self) -> bool:
        return self._beneath is State.WRITING

    def resume_writing(self) -> None:
        """After a restart. `fit` leads home again if the panel turns out to have no room for it."""
        if self.state is State.CHOOSING and has_speller(self.menus):
            self.state = State.WRITING

    def fit(self, panel: PanelReady) -> None:
        """Another panel may have no room for the open menu. The first has been shown none yet."""
        before, self.panel = self.panel, panel
        keeps_writing = not before.capacity and self.writing and self.fits_panel(SPELLER)
        if panel != before and not keeps_writing:
            self.go_home(self.asleep)

    @property
    def resting(self) -> bool:
        return self.rests and self.asleep

    @property
    def presentation(self) -> Paradigm:
        return self.presenting(self.menus, self.panel)

    @property
    def guests(self) -> tuple[Item, ...]:
        """What is offered here from outside; or, where cells have places, an empty cell that keeps its place."""
        if not (self.outside.may_offer and self.panel.labelled and self.state in (State.CHOOSING, State.WRITING)):
            return ()
        offered = self.outside.offered(self.menus, "" if self.writing else self.menu, self._replies_to)
        return (offered,) if offered else () if self.presenting.in_one_place else (KEPT_PLACE,)

    def _menu(self, menu: str, items: tuple[Item, ...], title: str) -> Screen:
        return self.presenting({**self.menus, menu: items}, self.panel).menu(menu, title, self._turn)

    @property
    def _asks_whom(self) -> bool:
        """In place of a yes or no, so it costs no further choice."""
        has_room = self.panel.labelled and self._has_room(len(self.outside.contacts))
        is_unknown = bool(self.outside.contacts) and self._replies_to not in self.outside.contacts
        return self.state is State.CONFIRMING and self._confirms_message and is_unknown and has_room

    def _has_room(self, count: int) -> bool:
        return self.presenting.in_one_place or has_room(count, self.panel.capacity)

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
        self.rests, self.just_woken = self.rests and asleep, False
        self._replies_to, self._permission, self._trail = "", Permission(), Trail()

    def rest(self) -> None:
        self.go_home(asleep=True)
        self.rests = True

    def reconfigure(self, menus: Menus, speller: Speller) -> None:
        """The person keeps their text, and their place unless that is gone."""
        if self.state is State.CONFIRMING and not are_same(menus.get(self.menu, ()), self.menus[self.menu]):
            self._turn = 0
            self.unanswered()  # what awaits their yes may now do something else
        speller.take_over(self.speller)
        self.menus, self.speller = menus, speller
        places = [*self._trail.names[1:], *([SPELLER] if self.writing else [])]
        if not all(
            has_speller(menus) if name == SPELLER else name in menus and self.fits_panel(name) for name in places
        ):
            self.go_home(self.asleep)

    def put_question(self) -> None:
        """The caregiver's. Afterwards the person is where they were."""
        self._turn *= not self._asks_whom
        self.unanswered()
        self._interrupted, self.state = _Interrupted(Screen(), 0, self.state), State.ASKING

    def question(self) -> Question:
        presentation = self.presentation
        if self.state is State.ASKING:
            screen = presentation.yes_or_no(Phrase("Yes or no?"))
            prior = {key: 1.0 if key in (*_REPLIES, GO.id) else _NO_REPLY_SHARE for key in screen.ids}
            return Question(screen, ANSWER, prior, kinds_on(screen, Kind.ANSWER), _QUESTION_ROUNDS)
        if self._asks_whom:
            screen = self._menu(_WHOM, (*self.outside.recipients, layouts.NO), Phrase("To whom?"))
            read_back = () if self._turn else presentation.read_back(self.speller.text)
            screen = replace(screen, text=self.speller.text, read_back=read_back)
            return Question(screen, COMMAND, None, kinds_on(screen, Kind.COMMAND), _QUESTION_ROUNDS)
        if self.state is State.CONFIRMING:
            screen = presentation.confirmation(self._interrupted.screen, self._interrupted.cell)
            if self._confirms_message and self._replies_to:
                asked = Phrase("{label}: {state}", label=self._interrupted.item.label, state=self._replies_to)
                screen = replace(screen, title=Phrase("{label}?", label=asked))
            if self._confirms_message:
                screen = replace(screen, read_back=presentation.read_back(self.speller.text))
            return Question(screen, COMMAND, None, kinds_on(screen, Kind.COMMAND), _SECOND_CHOICE_ROUNDS)
        if self.state is State.WAKING:
            screen = presentation.waking(True, self.resting)
            return Question(screen, WAKE, None, kinds_on(screen, Kind.WAKE), _SECOND_CHOICE_ROUNDS)
        if self.state is State.ASLEEP:
            screen = presentation.waking(False, self.resting)
            return Question(screen, WAKE, None, kinds_on(screen, Kind.WAKE), *presentation.listening(screen))
        if self.state is State.WRITING:
            self.speller.host(self.guests)
            screen, keys_prior = presentation.keys(self.speller, self._turn)
            screen = replace(screen, text=self.speller.text)
            return Question(screen, LETTER, keys_prior, kinds_on(screen, Kind.LETTER), *presentation.listening(screen))
        items = self.menus[self.menu]
        screen = self._menu(self.menu, items + self.guests * self._has_room(len(items)), self._trail.title)
        return Question(screen, COMMAND, None, kinds_on(screen, Kind.COMMAND), *presentation.listening(screen))

    @property
    def on_offer(self) -> tuple[Item, ...]:
        """Nothing, before there is a panel with room for it."""
        return self.question().screen.cells if self.panel.capacity and self.fits_panel(HOME) else ()

    def offer_next_part(self) -> None:
        self._turn += self.state in (State.CHOOSING, State.WRITING) or self._asks_whom

    def unanswered(self) -> None:
        """The flashes ran out, or were cut short. A second selection counts only if it follows at once."""
        if self._asks_whom and 0 < self._turn < self.question().screen.parts:
            return
        if self.state is State.CONFIRMING:
            self._cancelled, self._turn = self._interrupted.item, 0
        self._leave_question()

    def take_cancelled(self) -> Item | None:
        """What was chosen but then got neither a yes nor a no, once."""
        item, self._cancelled = self._cancelled, None
        return item

    def _leave_question(self) -> None:
        if self.state is State.WAKING:
            self.state = State.ASLEEP
        elif self.state in (State.CONFIRMING, State.ASKING):
            self.state = self._interrupted.state

    def answer(self, screen: Screen, cell: int, now_s: float = 0.0) -> Outcome:
        """`screen` is that of the last question, and `cell` no filler."""
        self._turn, self.rests, self.just_woken = 0, self.resting, screen.cells[cell] is GO
        self._now_s = now_s
        if screen.cells[cell] != self._permission.item:
            self._permission = Permission()
        if screen.cells[cell].opens == HELP:
            return self._call(screen, cell)
        if screen.cells[cell].id == OFFER_ID:
            return self._choose(screen, cell)
        return self._ON_ANSWER[self.state](self, screen, cell)

    def _call(self, screen: Screen, cell: int) -> Outcome:
        """Help, from any screen and with any model. Choosing it again at its own question is a yes."""
        item = screen.cells[cell]
        is_repeated = self.state is State.CONFIRMING and self._interrupted.item == item
        self._leave_question()
        return self._ask_again(screen, cell) if item.confirm and not is_repeated else self._do(item)

    def _reply(self, screen: Screen, cell: int) -> Outcome:
        self.unanswered()
        return Outcome(reply=screen.cells[cell].id)

    def _stir(self, screen: Screen, cell: int) -> Outcome:
        self.state = State.CHOOSING if self.just_woken else State.WAKING
        return Outcome()

    def _wake(self, screen: Screen, cell: int) -> Outcome:
        self.state = State.CHOOSING
        return Outcome()

    def _choose(self, screen: Screen, cell: int) -> Outcome:
        item = screen.cells[cell]
        if self._devices.would_toggle_lock(item):
            return Outcome(refusal=Phrase("{label}: not set up safely.", label=item.label))
        unlocks = not item.never_asks and any(map(self._devices.is_lock, item.parts_that_may_open(self.menus)))
        if not (item.confirm or unlocks) or (self._permission.holds(self._now_s) and not self._devices.is_lock(item)):
            return self._do(item)
        if not (self.may_confirm or item.call):
            return Outcome(refusal=Phrase("{label}: not until it is calibrated.", label=item.label))
        return self._ask_again(screen, cell)

    def _ask_again(self, screen: Screen, cell: int) -> Outcome:
        self._interrupted, self.state = _Interrupted(screen, cell, self.state), State.CONFIRMING
        return Outcome()

    def _confirm(self, screen: Screen, cell: int) -> Outcome:
        item, self.state = self._interrupted.item, self._interrupted.state
        chosen, to = screen.cells[cell], ""
        if self._confirms_message:  # No also takes back that it is a reply
            to, self._replies_to = self._replies_to if chosen is layouts.YES else Outside.contact_of(chosen), ""
        if chosen is layouts.NO:
            return Outcome(undoes=True)
        if self._confirms_message:
            sent = replace(item, label=to) if to else item
            return Outcome(sent, message=self.speller.text.strip(), must_arrive=not to, to=to)
        return self._do(item)

    @property
    def _confirms_message(self) -> bool:
        return self._interrupted.state is State.WRITING and not self._interrupted.item.opens

    def _do(self, item: Item) -> Outcome:
        if item.opens == SLEEP:
            self.go_home(asleep=True)
        elif item.opens == REST and REST not in self.menus:
            self.rest()
        elif item.opens == BACK or (item.returns_home and self.state is State.CHOOSING):
            if self._trail.go_back(all_the_way=item.opens != BACK):
                self.state = State.WRITING
        elif item.opens not in ("", HELP):
            if not self.fits_panel(item.opens):
                return Outcome(refusal=Phrase("{label}: needs a larger panel.", label=item.label))
            self._open(item)
        if item.again_s:
            self._permission = Permission(item, self._now_s + item.again_s, self._permission.steps + 1)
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
        if not item.calls:
            return outcome
        self.called = item  # whose devices the call itself works, until it is answered
        act = outcome.act and replace(item, command=None, more=())
        return replace(outcome, act=act, calls_help=True, must_arrive=False)

    def _open(self, item: Item) -> None:
        self._trail.enter(item, from_speller=self.state is State.WRITING)
        if item.opens == SPELLER:
            self.state, self._replies_to = State.WRITING, self.outside.contact_of(item) or self._replies_to
        elif self.state is State.WRITING:
            self.state = State.CHOOSING

    def _write(self, screen: Screen, cell: int) -> Outcome:
        key, before = screen.cells[cell], self.speller.text
        request = self.speller.press(key.id)
        if self.speller.is_quick(key):
            return Outcome(speech=key.label)
        if request == "leave":
            self.state, self._replies_to = State.CHOOSING, ""
        elif request == "send":  # a key is chosen at a letter's confidence, and a message cannot be called back
            return self._ask_again(screen, cell)
        elif request == "speak":
            return Outcome(key, speech=self.speller.speak())
        is_an_item_too = any(item.id == key.id and not item.opens for item in all_items(self.menus))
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
