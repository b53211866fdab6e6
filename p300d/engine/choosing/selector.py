"""The selector runs everyday use. It asks, flashes, decides, acts, shows the outcome, and asks again."""

import math
from collections.abc import Iterable
from dataclasses import replace

from p300d.config.schema import Config
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.decision.states import RING_FOR_A_SWITCH
from p300d.decoding.decoder import Decoder
from p300d.engine.calibration.practice import Practice
from p300d.engine.choosing.access_devices import AccessDevices
from p300d.engine.choosing.adaptation import Adaptation
from p300d.engine.choosing.failed_attempts import FailedAttempts
from p300d.engine.choosing.lockout import Lockout
from p300d.engine.choosing.manual_selection import NEEDED_NOTES, ManualSelection
from p300d.engine.choosing.outgoing import Outgoing, measured
from p300d.engine.choosing.phases import FLASHING, NEXT, ON_OFFER, Ending, Phase, Turn
from p300d.engine.choosing.pointer import EegPointer
from p300d.engine.choosing.switch import Press
from p300d.engine.choosing.triggers import trigger_for
from p300d.engine.dialogue.dialogue import Dialogue, State
from p300d.engine.dialogue.repeating import Repetition
from p300d.engine.effects import Chose
from p300d.engine.events import ActSettled
from p300d.engine.feedback import outcomes
from p300d.engine.paradigms.flashing import Rig
from p300d.engine.questions import Answer, Choice, Outcome, Question
from p300d.engine.screen import Screen
from p300d.language.keys import SPEAK
from p300d.menus import Fate, Item, are_same

_MOST_ROUNDS = 30  # while one item looks promising: a faint response needs more flashes
_LAST_EPOCH_S = 2.0  # after the last flash, for its report and samples to come
_WOKEN_IN_VAIN_S = 120.0
_SLEEP_PUT_OFF_S = 20.0  # at most, while a choice seems under way
_SETTLES_WITHIN_S = 3.0
_NEXT_PRESS_S = 3.0  # for another step
_STEP_SHOWN_S, _REPEAT_LEAD_IN_S = 0.3, 0.25


class Selector:
    def __init__(self, config: Config, dialogue: Dialogue, rig: Rig) -> None:
        self.dialogue, self.practice = dialogue, Practice(dialogue, rig.rng)
        self.screen = Screen(presentation=config.panel.presentation)
        self.called: Item | None = None  # The engine takes it, and raises the call.
        self.ending = Ending.UNANSWERED  # of the last flashes
        self.pointer: EegPointer | None = None
        self.failed_attempts, self.lockout = FailedAttempts(), Lockout()
        self.manual = ManualSelection(AccessDevices(config), rig.flasher)
        self._config, self._rig, self._flasher, self._emit = config, rig, rig.flasher, rig.emit
        self._phase, self._since_s, self._until_s = Phase.BETWEEN, 0.0, -math.inf
        self._question = Question(self.screen, COMMAND)
        self._adaptation: Adaptation | None = None
        self._outgoing = Outgoing(dialogue, rig.emit)
        self._guests: tuple[Item, ...] = ()  # of the screen on offer
        self._repetition = Repetition(0, 0.0)  # the latest
        self._idle_s = 0.0  # of flashing since the last choice, before this phase

    def use(self, decoder: Decoder | None, first_sample: int) -> None:
        """Call this only between selections. The decoder's signal time starts at the timeline's `first_sample`."""
        self.pointer = EegPointer(decoder, first_sample, self._rig) if decoder else None
        self._adaptation = Adaptation(decoder, self._emit) if decoder and self._config.decoder.learn else None

    def reconfigure(self, config: Config, now_s: float) -> None:
        """Call this once the dialogue has the config. A choice under way goes on, unless its items have changed."""
        ways, self._config = (self._config.switch, self._config.panel.touch), config
        self.manual.access.config = config
        has_changed = self._phase in ON_OFFER and not self._is_on_offer(self.dialogue.question().screen)
        if self.is_repeating or has_changed or ways != (config.switch, config.panel.touch):
            self.interrupt(now_s, Ending.EDIT)

    def _is_on_offer(self, screen: Screen) -> bool:
        return screen.presentation == self.screen.presentation and are_same(screen.cells, self.screen.cells)

    @property
    def is_repeating(self) -> bool:
        return self._phase in (Phase.FIRST_STEP, Phase.REPEATING)

    @property
    def is_at_ease(self) -> bool:
        """Says whether an interruption would cost the person nothing."""
        is_choosing = self.pointer is not None and self.pointer.is_promising
        return self._phase is Phase.OPEN and self._question.rounds == math.inf and not is_choosing

    @property
    def is_choosing(self) -> bool:
        """Says whether words would spoil a choice that may be under way. Scanning only waits for them, and goes on."""
        seems_to = self.pointer is not None and self.pointer.is_promising
        is_aiming = self._phase is Phase.OPEN and (seems_to or bool(self.screen.ring))
        is_asked = self.dialogue.awaits_second_choice or self.dialogue.state is State.ASKING
        return is_aiming or is_asked or self.is_repeating or self.manual.access.is_pressing

    @property
    def _rings_for_a_switch(self) -> bool:
        """No ring is needed while it sleeps, as any press wakes it."""
        return self.manual.takes_any_ring and self._question.screen.state != "asleep"

    def start_afresh(self) -> None:
        self.dialogue.go_home(asleep=False)
        self._idle_s = 0.0

    def put_question(self) -> None:
        """Call this only while no selection is under way."""
        self.dialogue.put_question()
        self._idle_s = 0.0

    def saw_read(self, texts: Iterable[str]) -> None:
        """A message that the broker failed to take is still written. Once it has been read, it need not be."""
        if self.dialogue.speller.text.strip() in texts:
            self._clear_message()

    def _clear_message(self, leaving: str = "") -> None:
        self._outgoing.clear_message(leaving)
        if self.screen.text is not None:
            self.screen = replace(self.screen, text=self.dialogue.speller.text)

    def _turn(self, turn: Turn, now_s: float, lasts_s: float = -math.inf) -> None:
        if phase := NEXT[self._phase].get(turn):
            self._phase, self._since_s, self._until_s = phase, now_s, now_s + lasts_s

    def step(self, now_s: float, eeg_works: bool) -> None:
        self.manual.follow(eeg_works, now_s)
        pointer = None if self.manual.stands_in else self.pointer
        if self._phase in ((Phase.BY_HAND,) if pointer else (*FLASHING, Phase.FIRST_STEP)):
            self.interrupt(now_s, Ending.HANDED_OVER)
        is_open = self._phase is Phase.OPEN or (self._phase is Phase.BY_HAND and self.manual.scanner.has_lull(now_s))
        if is_open and self._guests != self.dialogue.guests and not self.is_choosing:
            self.interrupt(now_s, Ending.OFFER)
        if pointer and self._phase is Phase.OPEN:
            self._listen(pointer, now_s)
        elif pointer and self._phase is Phase.REPEATING:
            self._repeat(pointer, now_s)
        elif self._phase is Phase.BY_HAND:
            self._scan(now_s)
        elif now_s >= self._until_s:
            self._turn(Turn.TIME_UP, now_s)
            if pointer and self.is_repeating:
                self._begin_steps(pointer, now_s)
            else:
                self._ask(pointer, now_s)
        self.manual.aiming.shown(self.screen, now_s)

    def press(self, press: Press, now_s: float) -> None:
        manual, dialogue, pointer = self.manual, self.dialogue, self.pointer
        if press.touched is not None and self._gives_way_to(press.touched):
            if self.is_repeating:
                self.interrupt(now_s, Ending.LET_GO)
            self._until_s = now_s
            self.step(now_s, eeg_works=not manual.stands_in)
        if self.is_repeating and press.touched in (None, self._repetition.cell):
            self._step_again(Choice(self._repetition.cell, 1.0, now_s), now_s)
        elif self._phase not in ON_OFFER:
            return
        elif choice := manual.take(press, self._question, now_s, confirming=dialogue.state is State.CONFIRMING):
            self._flasher.stop()
            if pointer and self._phase is Phase.OPEN and pointer.pointed == (choice.cell,):
                pointer.taken(choice.cell)
            self._choose(pointer if self._phase is Phase.OPEN else None, choice, now_s, Ending.PRESSED)
            dialogue.finish_waking()

    def _gives_way_to(self, cell: int) -> bool:
        """A touch cuts the last outcome short if it is on a call, or on the next key of a word."""
        if self._phase in ON_OFFER or cell == self.screen.cell or cell >= len(self.screen.cells):
            return False
        item = self.screen.cells[cell]
        stays = self.dialogue.question().screen.cells[cell : cell + 1] == (item,)
        is_a_key = self._phase is Phase.SHOWING and self.screen.text is not None and bool(item.label)
        return stays and (item.calls or is_a_key)

    def interrupt(self, now_s: float, why: Ending) -> None:
        """Drops the open question with its evidence."""
        self.ending, trigger = why, trigger_for(self.screen)
        if self._phase in (*FLASHING, Phase.BY_HAND):
            self._flasher.stop()
            self._idle_s += now_s - self._since_s
        if self.pointer and self._phase in FLASHING:
            self.pointer.explain(why)
            if looked_at := self.pointer.decoder.looked_at:
                self.lockout.rested(self.screen, self.screen.ids.index(looked_at), now_s)
        if self.is_repeating:
            self.lockout.chose(self.screen, trigger.counted_for(self._question, self._repetition.cell), now_s)
        if self.dialogue.awaits_second_choice and self._adaptation:
            self._adaptation.forget()
        self.dialogue.unanswered()
        self.screen = replace(self.screen, ring=()) if self.screen.ring else self.screen
        self._turn(Turn.DROPPED, now_s, self._question.quiet_s if why is Ending.UNANSWERED else -math.inf)

    def stop_repeating(self) -> None:
        self._repetition.stopped = True

    def settle(self, settled: ActSettled, now_s: float) -> None:
        if (written_since := self._outgoing.written_since(settled)) is not None:
            if self.dialogue.writing and self.dialogue.state is not State.ASKING:  # its words on offer are stale
                self.interrupt(now_s, Ending.ARRIVED)
            self._clear_message(leaving=written_since)
        if (act := self._outgoing.answered(settled)) is None:
            return
        is_in_doubt = settled.fate is Fate.UNSURE and act.message is None  # a message waits in the app in any case
        if settled.fate is Fate.UNSENT or is_in_doubt:
            if act.item.repeat:
                self.screen = replace(self.screen, cell=self._repetition.cell)
                self.interrupt(now_s, Ending.FAULT)
            self.screen = outcomes.settled(self.screen, act, settled.fate)
            self._turn(Turn.FAILED, now_s, outcomes.FAILURE_SHOWN_S)
        elif self._phase is Phase.SENDING:
            self._turn(Turn.DELIVERED, now_s, self._until_s - _SETTLES_WITHIN_S - now_s)
            self.screen = outcomes.settled(self.screen, act, settled.fate)
            if act.message is not None:  # only now, so that a message that failed is still there
                self._clear_message()

    def _ask(self, pointer: EegPointer | None, now_s: float) -> None:
        self._outgoing.awaited, before = None, self.screen
        if self._is_sleepy(self._idle_s):
            self.dialogue.go_home(asleep=True)
        if self._adaptation:
            self._adaptation.rest(now_s)
        question = self._question = self.practice.put(self.dialogue.question(), now_s)
        self._guests = self.dialogue.guests
        screen, ids = question.screen, question.screen.ids
        self.manual.aiming.opened(now_s)
        if pointer is None:
            repeats = before.cell is not None and before.cells == screen.cells and before.cells[before.cell].repeat
            self.manual.open(question, now_s, (before.cell,) if repeats and before.cell is not None else ())
            self._turn(Turn.NO_EEG, now_s)
            self.screen = screen
            self._mark((), now_s)
            return
        held, rested_on = self.lockout.cells_on(screen, self.dialogue.paradigm, now_s)
        offer = trigger_for(screen).offer(question)
        if self._rings_for_a_switch:
            offer = replace(offer, policy=replace(offer.policy, ring_from=RING_FOR_A_SWITCH))
        pointer.open(
            screen, replace(offer, held=tuple(ids[c] for c in held), rested_on=tuple(ids[c] for c in rested_on))
        )
        has_ring = screen.go is not None or self._rings_for_a_switch
        would_pass_for_a_ring = has_ring and not self.dialogue.panel.labelled  # both glow, on LEDs
        waiting = (cell for cell in held if offer.risks.get(ids[cell]) != 0 and not would_pass_for_a_ring)
        self.screen = replace(screen, waiting=tuple(waiting))
        self._mark((), now_s)
        self._flasher.open(self.screen, now_s)

    def _mark(self, ring: tuple[int, ...], now_s: float) -> None:
        note = self.manual.note(self._question.screen, now_s)
        if (ring, note) != (self.screen.ring, self.screen.note):
            self.screen = replace(self.screen, ring=ring, note=note, note_is_needed=note in NEEDED_NOTES)

    def _scan(self, now_s: float) -> None:
        ending, scanner = self.manual.scan(now_s), self.manual.scanner
        is_at_ease = scanner.is_resting or not self.manual.access.can_press
        if is_at_ease and self._question.rounds == math.inf and self._is_sleepy(self._idle_s + now_s - self._since_s):
            ending = Ending.SLEEP
        self._mark(scanner.ring, now_s)
        if ending:
            self._end(ending, now_s)

    def _end(self, ending: Ending, now_s: float) -> None:
        if ending is Ending.UNANSWERED:
            self.dialogue.offer_next_part()
        self.interrupt(now_s, ending)

    def _is_sleepy(self, idle_s: float) -> bool:
        is_time = 0 < self._config.sleep.after_s <= idle_s or (self.dialogue.just_woken and idle_s >= _WOKEN_IN_VAIN_S)
        return is_time and not self.dialogue.asleep and self.dialogue.has_offered_all(self.screen)

    def _listen(self, pointer: EegPointer, now_s: float) -> None:
        pointer.follow()
        if pointer.verdict.seems_a_try:
            self.failed_attempts.seems_to_try(now_s, self._flasher.slowness)
        ring = pointer.pointed if self._rings_for_a_switch else pointer.ring
        self._mark(tuple(cell for cell in ring if cell in self._question.kinds), now_s)
        match trigger_for(self.screen).take(pointer, self.screen, now_s) or self._flash_on(pointer, now_s):
            case Choice() as choice:
                self._flasher.stop()
                self._choose(pointer, choice, now_s)
            case Ending() as ending:
                self._end(ending, now_s)

    def _flash_on(self, pointer: EegPointer, now_s: float) -> Ending | None:
        if self.lockout.is_counted:
            self._watch_for_letting_go(pointer.decoder, now_s)
        if self._question.rounds < math.inf:
            rounds = self.lockout.rounds + (_MOST_ROUNDS if pointer.is_promising else self._question.rounds)
            has_all_evidence = self._flasher.all_placed and not pointer.verdict.pending
            is_scheduled = pointer.flash_on(now_s, rounds)
            is_over = is_scheduled and (has_all_evidence or now_s - self._flasher.next_onset_s > _LAST_EPOCH_S)
            return Ending.UNANSWERED if is_over else None
        put_off_s = self._flasher.slowness * _SLEEP_PUT_OFF_S if pointer.is_promising else 0
        if self._is_sleepy(self._idle_s + now_s - self._since_s - put_off_s):
            return Ending.SLEEP
        pointer.flash_on(now_s)
        if self._adaptation and not pointer.is_promising:
            self._adaptation.rest(now_s)
        return None

    def _watch_for_letting_go(self, decoder: Decoder, now_s: float) -> None:
        self.lockout.rounds = self._flasher.rounds
        if self.lockout.is_over(now_s) or not decoder.held:
            decoder.release()
            self.lockout.let_go()
            self.screen = replace(self.screen, waiting=())

    def _choose(self, pointer: EegPointer | None, choice: Choice, now_s: float, how: Ending = Ending.CHOSEN) -> None:
        screen, was_asleep = self.screen, self.dialogue.asleep
        outcome = self.take(self._question, choice, now_s, how)
        if pointer is None:
            return
        pointer.explain(how)  # only now: nothing comes between a choice and its command
        if self.practice.running:  # whose mistakes nobody undoes
            return
        soa_s = self.dialogue.paradigm.soa_s(self._config.panel)
        if screen.text is None and not was_asleep and (measure := measured(pointer.decoder, soa_s)):
            self._emit(measure)
        if self._adaptation and not was_asleep:  # over hours of sleep, some choices are a resting gaze's
            self._adaptation.chose(screen.cells[choice.cell].id, outcome.undoes, now_s)

    def take(self, question: Question, choice: Choice, now_s: float, how: Ending = Ending.CHOSEN) -> Outcome:
        """Acts on a choice, and shows what came of it."""
        screen, text = question.screen, self.dialogue.speller.text
        # The model may have become personal since the question was asked.
        is_personal = self.pointer is not None and self.pointer.decoder.model.personal
        was_awake, answerer = not self.dialogue.asleep, self.practice if self.practice.running else self.dialogue
        outcome = answerer.answer(Answer(screen, choice.cell, now_s, may_confirm=is_personal or how is Ending.PRESSED))
        is_written = screen.text is not None and screen.cells[choice.cell].id == SPEAK
        self._outgoing.send(outcome, choice, text, is_written=is_written)
        self._emit(Chose(was_awake))
        self.called = outcome.calls_with or self.called
        self.ending, self._question, self._idle_s = how, question, 0.0
        if not self.dialogue.awaits_second_choice:
            self.failed_attempts.forget()
        counted = trigger_for(screen).counted_for(question, choice.cell)
        if how is Ending.PRESSED and counted != choice.cell:  # the eyes stayed on the item, where they can take nothing
            self.lockout.let_go()
            self.lockout.rested(screen, choice.cell, now_s)
        else:
            self.lockout.chose(screen, counted, now_s)
        self._show(outcome, choice.cell, now_s)
        return outcome

    def _show(self, outcome: Outcome, cell: int, now_s: float) -> None:
        screen = self._question.screen
        self.screen, shown_s = outcomes.chosen(screen, cell, outcome, self.dialogue, practising=self.practice.running)
        if outcome.act and outcome.act.repeat and not self.manual.stands_in:
            self._repetition = Repetition(cell, now_s)
            self.screen = replace(self.screen, ring=() if screen.go is None else (cell,))
            self._turn(Turn.SENT_A_STEP, now_s, _STEP_SHOWN_S)
        elif outcome.must_arrive:
            self._turn(Turn.SENT, now_s, shown_s + _SETTLES_WITHIN_S)
        else:
            self._turn(Turn.CHOSE, now_s, shown_s)

    def _begin_steps(self, pointer: EegPointer, now_s: float) -> None:
        self.screen = replace(self.screen, state="ready", cell=None)
        pointer.open(self.screen, trigger_for(self.screen).step_offer(self._question, self._repetition.cell))
        self._flasher.begin(self.screen, now_s + _REPEAT_LEAD_IN_S)

    def _repeat(self, pointer: EegPointer, now_s: float) -> None:
        repetition, trigger = self._repetition, trigger_for(self.screen)
        pointer.follow()
        taken = trigger.take(pointer, self.screen, now_s)
        awaits_press = self.ending is Ending.PRESSED and now_s - repetition.stepped_s < _NEXT_PRESS_S
        attending = 1.0 if awaits_press else pointer.verdict.confidence
        if isinstance(taken, Ending) or repetition.is_over(attending, now_s, self._flasher.slowness):
            self.interrupt(now_s, taken if isinstance(taken, Ending) else Ending.LET_GO)
            return
        is_a_step = taken is not None and taken.cell == trigger.counted_for(self._question, repetition.cell)
        if taken and is_a_step and self._step_again(taken, now_s):  # the flashes go on meanwhile
            pointer.explain(Ending.CHOSEN, go_for=self.screen.cells[repetition.cell].id)
            offer = trigger.step_offer(self._question, repetition.cell)
            pointer.decoder.go_on(offer.policy, offer.prior)
        pointer.flash_on(now_s)

    def _step_again(self, taken: Choice, now_s: float) -> bool:
        repetition, item = self._repetition, self.screen.cells[self._repetition.cell]
        if is_sent := self._outgoing.send_step(item, taken):
            repetition.steps, repetition.stepped_s = repetition.steps + 1, now_s
            self.screen = replace(self.screen, note=f"{item.label} ×{repetition.steps}")
        return is_sent
