"""The round of everyday use: ask, flash, decide, act, show the outcome, and ask again."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from p300d.config.schema import Config
from p300d.decoding.decoder import COMMAND, Decoder, Verdict
from p300d.engine.dialogue import Dialogue, Outcome
from p300d.engine.effects import (
    Act,
    AwaitSample,
    Emit,
    Evidence,
    KeepModel,
    RecordFlash,
    Replied,
    Screen,
    Speak,
    TextChanged,
    WordsLearnt,
)
from p300d.engine.events import ActSettled
from p300d.engine.flashing import Flasher
from p300d.engine.layouts import is_filler
from p300d.engine.learning import Learner
from p300d.engine.letting_go import Hold
from p300d.engine.measuring import measured
from p300d.engine.presentations import BY_NAME, grid
from p300d.engine.repeating import STEP, Repetition
from p300d.engine.speller import Speller
from p300d.engine.timeline import Timeline
from p300d.language.keys import SPEAK
from p300d.locale.phrase import Phrase
from p300d.menus import HELP, are_same
from p300d.recording.types import Flash

LEAD_IN_S = grid.LEAD_IN_S
_MOST_ROUNDS = 30  # while one item looks promising: a faint response needs more flashes
_PROMISING = 0.1
_LAST_EPOCH_S = 2.0  # after the last flash, for its report and samples to come
_STALE_S = 0.7  # evidence older than this chooses nothing: its command could no longer go out in time
_SLEEP_PUT_OFF_S = 20.0  # at most, while a choice seems under way
_SHOWN_S, _LETTER_SHOWN_S, _FAILURE_SHOWN_S = 1.5, 0.6, 4.0
_SETTLES_WITHIN_S = 3.0
_STEP_SHOWN_S, _REPEAT_LEAD_IN_S = 0.3, 0.25

_act_numbers = count()  # shared, so that no answer to an act from before a reload is taken for a later one's


class Selector:
    def __init__(self, config: Config, dialogue: Dialogue, flasher: Flasher, timeline: Timeline, emit: Emit) -> None:
        self.dialogue = dialogue
        self.screen = Screen(presentation=config.panel.presentation)
        self.help_wanted = False  # set here, and cleared by the engine
        self._config, self._flasher, self._timeline, self._emit = config, flasher, timeline, emit
        self._decoder: Decoder | None = None
        self._decoder_start_s = 0.0
        self._learner: Learner | None = None
        self._asked_s: float | None = None  # while a question is open
        self._verdict: Verdict | None = None
        self._epoch_ends_s: deque[float] = deque(maxlen=8)  # of the latest flashes
        self._shown_until_s = float("-inf")
        self._awaited: Act | None = None
        self._idle_s = 0.0
        self._rounds, self._quiet_s, self._quiet_until_s = math.inf, 0.0, -math.inf
        self._hold, self._held_rounds = Hold(), 0.0
        self._repetition: Repetition | None = None
        self._overheard: list[str] = []  # the ids of another activity's screen

    def use(self, decoder: Decoder | None, first_sample: int) -> None:
        """Only while interrupted. The decoder's signal time starts at the timeline's `first_sample`."""
        self._overheard = []
        self._decoder, self._decoder_start_s = decoder, first_sample / self._timeline.rate_hz
        self._learner = Learner(decoder, self._emit) if decoder and self._config.decoder.learn else None

    def reconfigure(self, config: Config, speller: Speller, now_s: float) -> None:
        """A choice under way goes on, unless what it chooses among has changed."""
        self._config = config
        self.dialogue.reconfigure(config.menus, speller, BY_NAME[config.panel.presentation])
        if self._repetition or (self._asked_s is not None and not self._is_on_offer(self.dialogue.question().screen)):
            self.interrupt(now_s)

    def _is_on_offer(self, screen: Screen) -> bool:
        return screen.presentation == self.screen.presentation and are_same(screen.cells, self.screen.cells)

    def start_afresh(self) -> None:
        self.dialogue.go_home(asleep=False)
        self._idle_s = 0.0

    def put_question(self, now_s: float) -> None:
        self.interrupt(now_s)
        self.dialogue.put_question()
        self._idle_s = 0.0

    def hold(self, screen: Screen, cell: int, now_s: float) -> None:
        """The person has been attending to this cell of another activity's screen, and may go on."""
        self._hold.chose(screen, cell, now_s)

    def overhear(self, screen: Screen, flashes: Iterable[Flash], now_s: float) -> None:
        """Listens for a call for help among another activity's flashes. Any other choice is only its cue obeyed."""
        decoder, help_item = self._decoder, self.dialogue.presentation.help_item
        if decoder is None or help_item not in screen.cells:
            return
        if screen.ids != self._overheard:
            self._overheard = screen.ids
            decoder.begin(screen.ids, COMMAND, {screen.ids[cell]: 1.0 for cell in screen.flashing})
        for flash in flashes:
            decoder.flash(flash.onset_s - self._decoder_start_s, flash.items)
        if (verdict := decoder.advance()).item is None:
            return
        self._overheard, cell = [], screen.ids.index(verdict.item)
        if screen.cells[cell] == help_item:
            self._emit(Act(next(_act_numbers), screen.cells[cell], verdict.confidence, now_s))
            self._hold.chose(screen, cell, now_s)
            self.screen, self.help_wanted = screen, True
            self._show(Outcome(calls_help=True), cell, now_s)

    def saw_read(self, texts: Iterable[str]) -> None:
        """A message that the broker failed to take is still written. Once it has been read, it need not be."""
        if self.dialogue.speller.text.strip() in texts:
            self._clear_message()

    def _clear_message(self) -> None:
        self.dialogue.speller.sent()
        self._emit(WordsLearnt())
        self._emit(TextChanged(self.dialogue.speller.text))
        if self.screen.text is not None:
            self.screen = replace(self.screen, text=self.dialogue.speller.text)

    def interrupt(self, now_s: float) -> None:
        """Drops the open question with its evidence."""
        self._quiet_until_s = -math.inf
        if self._asked_s is not None:
            self._flasher.stop()
            self._idle_s += now_s - self._asked_s
            self._asked_s = None
        if self._repetition:
            self._hold.chose(self.screen, self._repetition.cell, now_s)
            self._repetition = None
        if self.dialogue.awaits_second_choice and self._learner:
            self._learner.forget()
        self.dialogue.unanswered()

    @property
    def is_repeating(self) -> bool:
        return self._repetition is not None

    def stop_repeating(self) -> None:
        if self._repetition:
            self._repetition.stopped = True

    def step(self, now_s: float) -> None:
        assert self._decoder is not None
        if self._repetition:
            self._repeat(self._decoder, self._repetition, now_s)
        elif self._asked_s is not None:
            self._listen(self._decoder, now_s)
        elif now_s >= max(self._quiet_until_s, self._shown_until_s + (_SETTLES_WITHIN_S if self._awaited else 0)):
            self._ask(self._decoder, now_s)

    def settle(self, settled: ActSettled, now_s: float) -> None:
        act = self._awaited
        if act is None or act.number != settled.number:
            return
        self._awaited = None
        if self._repetition and settled.delivered:
            return
        if not settled.delivered:
            if self._repetition:
                self.screen = replace(self.screen, cell=self._repetition.cell)
                self.interrupt(now_s)
            note = Phrase("{label}: it did not go out. Try again.", label=act.item.label)
            if act.message is not None:
                note = Phrase("The message waits for the caregiver, but did not reach your home's devices.")
            self.screen = replace(self.screen, state="failed", note=note)
            self._shown_until_s = now_s + _FAILURE_SHOWN_S
            return
        self.screen = replace(self.screen, note=Phrase("{label}: sent", label=act.item.label))
        if act.message is not None:  # only now, so that a message that failed is still there
            self._clear_message()

    def _ask(self, decoder: Decoder, now_s: float) -> None:
        self._awaited = None
        if self._is_sleepy(self._idle_s):
            self.dialogue.go_home(asleep=True)
        if self._learner:
            self._learner.rest(now_s)
        question = self.dialogue.question()
        flashing, ids = question.screen.flashing, question.screen.ids
        self._rounds, self._quiet_s = question.rounds, question.quiet_s
        held = self._hold.cells_on(question.screen, self.dialogue.presentation, now_s)
        waiting = tuple(cell for cell in held if cell in flashing)
        self.screen, self._asked_s, self._verdict = replace(question.screen, waiting=waiting), now_s, None
        self._held_rounds, self._overheard = 0.0, []
        prior = question.prior or {ids[cell]: 1.0 for cell in flashing}
        decoder.begin(ids, question.policy, prior, [ids[cell] for cell in waiting])
        decoder.ask_more_of(
            (ids[cell] for cell in flashing if self.screen.cells[cell].opens == HELP), question.help_nats
        )
        self._flasher.open(self.screen, now_s)

    def _repeat(self, decoder: Decoder, repetition: Repetition, now_s: float) -> None:
        item, only_it = self.screen.cells[repetition.cell], {self.screen.ids[repetition.cell]: 1.0}
        if self._asked_s is None:
            if now_s < self._shown_until_s:
                return
            self.screen, self._asked_s = replace(self.screen, state="ready", cell=None), now_s
            decoder.begin(self.screen.ids, STEP, only_it)
            self._flasher.begin(self.screen, now_s + _REPEAT_LEAD_IN_S)
            return
        verdict = self._weigh(decoder)
        chosen_s = self._chosen_s(verdict, now_s)
        is_stale = verdict.item is not None and now_s - chosen_s > _STALE_S
        if is_stale or repetition.is_over(verdict.confidence, now_s, self._flasher.slowness):
            self.interrupt(now_s)
            return
        if verdict.item in only_it and self._awaited is None:  # the flashes go on meanwhile
            repetition.steps, repetition.stepped_s = repetition.steps + 1, now_s
            self._awaited = Act(next(_act_numbers), item, verdict.confidence, chosen_s)
            self._emit(self._awaited)
            self.screen = replace(self.screen, note=f"{item.label} ×{repetition.steps}")
            decoder.go_on(STEP, only_it)
        while self._epoch_ends_s:
            self._emit(AwaitSample(self._epoch_ends_s.popleft()))
        self._flasher.plan(now_s, math.inf, decoder.interest())

    def _chosen_s(self, verdict: Verdict, now_s: float) -> float:
        return min(now_s, self._timeline.monotonic_time(self._decoder_start_s + verdict.end_s))

    def _is_sleepy(self, idle_s: float) -> bool:
        is_time = 0 < self._config.sleep.after_s <= idle_s
        return is_time and not self.dialogue.asleep and self.dialogue.has_offered_all(self.screen)

    def _listen(self, decoder: Decoder, now_s: float) -> None:
        verdict = self._weigh(decoder)
        if verdict.item is not None:
            self._decide(decoder, verdict, now_s)
            return
        if self.screen.waiting:
            self._watch_for_letting_go(decoder, now_s)
        promising = bool(verdict.flashes) and verdict.confidence > _PROMISING
        while promising and self._epoch_ends_s:  # otherwise no choice is near, and the amplifier may be read at leisure
            self._emit(AwaitSample(self._epoch_ends_s.popleft()))
        if self._rounds < math.inf:
            self._flash_for_a_while(decoder, verdict, promising, now_s)
            return
        assert self._asked_s is not None
        put_off_s = self._flasher.slowness * _SLEEP_PUT_OFF_S if promising else 0
        if self._is_sleepy(self._idle_s + now_s - self._asked_s - put_off_s):
            self.interrupt(now_s)
            return
        self._flasher.plan(now_s, math.inf, decoder.interest())
        if self._learner and not promising:
            self._learner.rest(now_s)

    def _weigh(self, decoder: Decoder) -> Verdict:
        for flash in self._flasher.placed():
            decoder.flash(flash.onset_s - self._decoder_start_s, flash.items)
            self._epoch_ends_s.append(
                self._timeline.monotonic_time(flash.onset_s) + decoder.model.front_end.edges_s[-1]
            )
            if self._config.recording.keep == "all":
                self._emit(RecordFlash(flash))
        model, verdict = decoder.model, decoder.advance()
        decoder.scores.clear()
        if decoder.model is not model:  # it has learnt in hindsight
            self._emit(KeepModel(decoder.model, calibrated=False))
        if self._verdict is None or verdict.flashes != self._verdict.flashes:
            self._emit(Evidence(verdict.posterior))
        self._verdict = verdict
        return verdict

    def _watch_for_letting_go(self, decoder: Decoder, now_s: float) -> None:
        self._held_rounds = self._flasher.rounds
        if self._hold.is_over(now_s) or not decoder.held:
            decoder.release()
            self._hold.let_go()
            self.screen = replace(self.screen, waiting=())

    def _flash_for_a_while(self, decoder: Decoder, verdict: Verdict, promising: bool, now_s: float) -> None:
        rounds = self._held_rounds + (_MOST_ROUNDS if promising else self._rounds)
        if self._flasher.plan(now_s, rounds, decoder.interest()):
            waited_s = now_s - self._flasher.next_onset_s
            if waited_s > _LAST_EPOCH_S or (self._flasher.all_placed and not verdict.pending):
                self.dialogue.offer_next_part()
                self.interrupt(now_s)
                self._quiet_until_s = now_s + self._quiet_s

    def _decide(self, decoder: Decoder, verdict: Verdict, now_s: float) -> None:
        cell = self.screen.ids.index(verdict.item or "")
        item = self.screen.cells[cell]
        chosen_s = self._chosen_s(verdict, now_s)
        if is_filler(item) or now_s - chosen_s > _STALE_S:
            self.interrupt(now_s)
            return
        self._flasher.stop()
        self._asked_s, self._idle_s = None, 0.0
        text = self.dialogue.speller.text
        self.dialogue.may_confirm = decoder.model.personal  # which it may have become since the question was asked
        was_asleep, outcome = self.dialogue.asleep, self.dialogue.answer(self.screen, cell)
        if outcome.act:
            act = Act(next(_act_numbers), outcome.act, verdict.confidence, chosen_s, outcome.message)
            self._awaited = act if outcome.must_arrive else None
            self._emit(act)
        if outcome.reply:
            self._emit(Replied(outcome.reply, verdict.confidence))
        if self.dialogue.speller.text != text:
            self._emit(TextChanged(self.dialogue.speller.text))
        if outcome.speech:
            self._emit(
                Speak(outcome.speech, outcome.sound, is_written=self.screen.text is not None and item.id == SPEAK)
            )
            self._emit(WordsLearnt())
        self.help_wanted |= outcome.calls_help
        self._hold.chose(self.screen, cell, now_s)
        self._show(outcome, cell, now_s)
        if outcome.act and outcome.act.repeat:
            self._repetition, self._shown_until_s = Repetition(cell, now_s), now_s + _STEP_SHOWN_S
        is_on_a_menu = self.screen.text is None and not was_asleep
        if is_on_a_menu and (measure := measured(decoder, self.dialogue.presentation.interval_s(self._config.panel))):
            self._emit(measure)
        if self._learner and not was_asleep:  # over hours of sleep, some choices are a resting gaze's
            self._learner.chose(item.id, outcome.undoes, now_s)

    def _show(self, outcome: Outcome, cell: int, now_s: float) -> None:
        text = None if self.screen.text is None else self.dialogue.speller.text
        state = "failed" if outcome.refusal else "chose"
        self.screen = replace(
            self.screen, state=state, cell=cell, note=outcome.refusal or outcome.speech, text=text, waiting=()
        )
        shown_s = _SHOWN_S if outcome.must_arrive or outcome.calls_help else _LETTER_SHOWN_S
        self._shown_until_s = now_s + (_FAILURE_SHOWN_S if outcome.refusal else shown_s)
        self._shown_until_s += self.dialogue.presentation.telling_s(self.screen)
