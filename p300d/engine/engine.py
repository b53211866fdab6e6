"""The engine: one event in, its effects out. It decides which activity has the panel, and whether any may."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from p300d.config.schema import Config
from p300d.controls import split_control
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model
from p300d.decoding.paces import GRID
from p300d.engine import effects as do
from p300d.engine import events as on
from p300d.engine import notices
from p300d.engine.alerting import Alerting
from p300d.engine.asking import Asking
from p300d.engine.calibration import Calibration
from p300d.engine.cap import cap_faults
from p300d.engine.cueing import Cueing, Result
from p300d.engine.devices import Devices
from p300d.engine.dialogue import Dialogue, State
from p300d.engine.effects import Effect, Memory, Standing
from p300d.engine.faults import Faults
from p300d.engine.flashing import Flasher
from p300d.engine.looks import USUAL, look_of, with_look
from p300d.engine.presentations import BY_NAME
from p300d.engine.selecting import Selector
from p300d.engine.speller import Speller
from p300d.engine.status import alert_fields, status_fields
from p300d.engine.timeline import Timeline
from p300d.engine.trial import Trial
from p300d.errors import InputError
from p300d.locale.phrase import Phrase

_ABSENCE_S = 1.5  # between events: the process was held up, and what was under way is stale
_OTHER_LOOK = "The model was made with another look of flash, which stays until the next calibration. Start one."
_HUNG_READ_S = 3.5  # an amplifier that still runs reports its own trouble sooner
_HUNG_READ = "Reading the amplifier has stopped. Unplug it and plug it in again, or restart p300d."
_ROLLED_BACK = "The last calibration was undone. The model from before it is in use."
_NOT_ROLLED_BACK = "No calibration is in use, so there is none to undo."


class Engine:
    def __init__(
        self,
        config: Config,
        channels: tuple[str, ...],
        rate_hz: float,
        model: Model | None,
        speller: Speller,
        memory: Memory,
        rng: np.random.Generator,
        standing: Standing | None = None,
    ) -> None:
        standing = standing or Standing()
        self._config, self._channels, self._rng = config, channels, rng
        self._effects: list[Effect] = []
        self._said: dict[type, Effect] = {Memory: memory, Standing: standing, do.Alerts: do.Alerts(())}
        self._timeline = Timeline(rate_hz)
        self._flasher = Flasher(config.panel, self._timeline, rng, self._effects.append)
        self._faults = Faults()
        self._faults.set("amplifier", "Connecting to the amplifier.")
        self._faults.set("panel", "Connecting to the panel.")
        self._quality: on.QualityChanged | None = None
        self._decoder: Decoder | None = None
        self._decoder_start = 0
        self._calibration: Cueing | None = None
        self._calibrated: dict[str, Any] | None = None  # how the last one ended
        self._notice, self._asking = notices.Notice(), Asking()
        self._alerting = Alerting(config.alerts.after_s, memory, standing, self._effects.append)
        self._unread, self._devices = 0, Devices()
        self._known_faults: set[str] = set()
        self._now_s = self._followed_s = self._sampled_s = -math.inf
        speller.text, speller.spoken = memory.text, memory.spoken
        asleep, presenting = memory.asleep or config.sleep.at_start, BY_NAME[config.panel.presentation]
        dialogue = Dialogue(config.menus, speller, asleep, self._devices, presenting)
        dialogue.resting = standing.resting and memory.asleep
        self._selector = Selector(config, dialogue, self._flasher, self._timeline, self._pass_on)
        self._use(model)

    def handle(self, event: on.Event, now_s: float) -> list[Effect]:
        absent, self._now_s = now_s - self._now_s > _ABSENCE_S, now_s
        if absent:
            self._interrupt()
            self._sampled_s = now_s
        screen = self._activity.screen
        self._apply(event)
        self._step()
        if not isinstance(event, on.Samples | on.FlashLit) or screen is not self._activity.screen:
            self._report()
        effects = self._effects[:]
        self._effects.clear()
        return effects

    @property
    def _activity(self) -> Cueing | Selector:
        return self._calibration or self._selector

    @property
    def _halted(self) -> bool:
        is_paused = self._alerting.pause.on and not self._calibration  # which leaves the pause standing for afterwards
        return is_paused or self._faults.stop_use(self._calibration is not None)

    def _apply(self, event: on.Event) -> None:
        match event:
            case on.Samples() if len(event.times_s):
                self._take(event)
            case on.FlashLit():
                self._flasher.report(event)
            case on.QualityChanged():
                self._quality = event
                self._check_electrodes()
            case on.PanelReady():
                self._interrupt()
                self._fit_panel(event)
            case on.Fault(source, words, strands):
                self._faults.set(source, words, strands)
                if source == "broker" and not words:
                    self._alerting.call_again()
                elif source == "broker":
                    self._devices.forget()
            case on.DeviceReported(topic, state):
                self._devices.report(topic, state)
            case on.Control(word):
                self._obey(*split_control(word))
            case on.MessagesChanged(unread, just_read):
                self._unread = unread
                if just_read:
                    self._selector.saw_read(just_read)
                    self._tell_person(Phrase("Your message has been read."))
            case on.Stopping():
                self._alerting.stopping = True
            case on.ActSettled():
                self._selector.settle(event, self._now_s)
                if not event.delivered:
                    self._devices.cancel(event.number)
            case on.Trained() if self._calibration:
                self._calibration.judge(event)
            case on.RolledBack(model, changed):
                self._end_calibration(Result("Calibration was stopped."))
                self._conclude(_ROLLED_BACK if changed else _NOT_ROLLED_BACK, changed)
                self._use(model)
            case on.ModelReplaced(model):
                self._use(model)
            case on.Reconfigured(config, speller):
                if self._calibration:
                    self._interrupt()
                self._config, self._alerting.watch.after_s = config, config.alerts.after_s
                self._selector.reconfigure(config, speller, self._now_s)
                self._fit_panel(self._selector.dialogue.panel)

    def _pass_on(self, effect: Effect) -> None:
        self._effects.append(effect)
        self._asking.follow(effect)
        if isinstance(effect, do.Act):
            self._devices.expect(effect, self._now_s)

    @property
    def _look(self) -> str:
        """A calibration is where the config's look takes over from a model's."""
        own, wanted = look_of(self._decoder.model if self._decoder else None), self._config.panel.look
        return (wanted or own if self._calibration else own or wanted) or USUAL

    @property
    def _wants_other_look(self) -> bool:
        return self._config.panel.presentation == GRID and self._config.panel.look not in (None, self._look)

    def _use(self, model: Model | None) -> None:
        self._interrupt()
        self._decoder, self._decoder_start, problem = None, self._timeline.sample_count, ""
        try:
            if model:
                if not (model.personal or look_of(model)):  # what the starter learns, it learns of this look
                    model = with_look(model, self._config.panel.look or USUAL)
                learns = self._config.decoder.learn
                self._decoder = Decoder(model, self._channels, self._timeline.rate_hz, hindsight=learns, wary=True)
        except InputError as error:
            problem = str(error)
        self._faults.set("decoder", "" if self._decoder else problem or "There is no model yet. Start a calibration.")
        self._selector.use(self._decoder, self._decoder_start)
        self._check_electrodes()

    def _take(self, samples: on.Samples) -> None:
        new_segment, self._sampled_s = not samples.continuous, self._now_s
        if self._calibration:
            self._calibration.take(samples.samples_uv, new_segment)
        if self._calibration or self._config.recording.keep == "all":
            purpose = "calibration" if self._calibration else "use"
            self._effects.append(
                do.RecordSamples(purpose, self._timeline.sample_count, samples.samples_uv, new_segment)
            )
        self._timeline.extend(samples.times_s, samples.continuous)
        if self._decoder:
            self._decoder.push(samples.samples_uv, new_segment=new_segment)

    def _check_electrodes(self) -> None:
        if self._quality is None:
            return
        unusable = self._quality.unusable
        if self._calibration:
            if unusable - (self._calibration.unusable or set()):
                self._interrupt()
            self._calibration.unusable = unusable
        for source, words in cap_faults(self._channels, unusable, self._decoder, self._calibration is not None).items():
            self._faults.set(source, words)

    def _fit_panel(self, panel: on.PanelReady) -> None:
        dialogue = self._selector.dialogue
        if panel != dialogue.panel:  # the open menu may not fit this one
            dialogue.go_home(dialogue.asleep)
        dialogue.panel = panel
        for source, words in dialogue.presentation.problems.items():
            self._faults.set(source, words)
        if self._calibration:
            self._calibration.lay_out(dialogue.presentation.blank())

    def _obey(self, word: str, minutes: int | None) -> None:
        pause, dialogue = self._alerting.pause, self._selector.dialogue
        if word == "pause":
            self._end_calibration(Result("Calibration was stopped by a pause."))
            pause.begin(minutes)
        elif word == "rest":
            self._end_calibration(Result("Calibration was stopped by a rest."))
            self._interrupt()
            pause.end()
            dialogue.go_home(asleep=True)
            dialogue.resting = True
        elif word == "resume":
            pause.end()
            if dialogue.resting:
                self._interrupt()
                self._selector.start_afresh()
        elif word == "acknowledge" and self._alerting.acknowledge():
            self._tell_person(Phrase("Someone is coming."))
        elif word == "ask" and not self._asking.running:
            self._asking.begin()
            if self._calibration:
                self._asking.give_up("A calibration is running.")
            else:
                self._selector.put_question(self._now_s)
        elif word in ("calibrate", "trial") and not self._calibration:
            self._interrupt()
            self._calibration = self._new_trial() if word == "trial" else self._new_calibration()
            self._check_electrodes()

    def _new_calibration(self) -> Calibration:
        # With another look, the model in use could not be compared fairly, and might stay.
        rival = self._decoder.model if self._decoder and not self._wants_other_look else None
        blank, emit = self._selector.dialogue.presentation.blank(), self._effects.append
        return Calibration(self._channels, rival, self._flasher, self._timeline, self._rng, emit, self._now_s, blank)

    def _new_trial(self) -> Trial:
        panel = self._selector.dialogue.panel
        names = [name for name in BY_NAME if name == GRID or name in panel.presentations]
        blanks, emit = [BY_NAME[name](self._config.menus, panel).blank() for name in names], self._effects.append
        return Trial(self._channels, blanks, self._flasher, self._timeline, self._rng, emit, self._now_s)

    def _tell_person(self, words: str) -> None:
        self._notice.post(words, self._now_s + notices.LONG_S)
        if not self._selector.dialogue.presentation.speaks:
            self._effects.append(do.Speak(words))

    def _interrupt(self) -> None:
        self._activity.interrupt(self._now_s)

    def _end_calibration(self, result: Result) -> None:
        if self._calibration is None:
            return
        self._interrupt()
        if self._calibration.cued is not None and not self._selector.help_wanted:
            self._selector.hold(self._calibration.screen, self._calibration.cued, self._now_s)
        model = result.model and with_look(result.model, self._look)
        self._calibration = None
        if not self._selector.help_wanted:
            done = Phrase("Calibration is done.") if result.model else Phrase("Calibration has changed nothing.")
            self._notice.post(done, self._now_s + notices.USUAL_S)
        self._conclude(result.words, changed=result.model is not None, trial=result.trial)
        self._effects.append(do.EndRecording())
        self._selector.start_afresh()
        if model:
            self._effects.append(do.KeepModel(model, calibrated=True))
            self._use(model)
        self._check_electrodes()

    def _conclude(self, words: str, changed: bool, trial: Mapping[str, Any] | None = None) -> None:
        number = self._calibrated["number"] + 1 if self._calibrated else 1
        self._calibrated = {"running": False, "progress": 1.0, "words": words, "changed": changed, "number": number}
        if trial is not None:
            self._calibrated |= {"trial": trial}

    def _step(self) -> None:
        if "amplifier" in self._faults.words:
            self._sampled_s = self._now_s
        self._faults.set("reading", _HUNG_READ if self._now_s - self._sampled_s > _HUNG_READ_S else "")
        if self._faults.words.keys() - self._known_faults:
            self._selector.stop_repeating()
        self._known_faults = set(self._faults.words)
        if self._halted:
            self._interrupt()
        else:
            self._activity.step(self._now_s)
        if self._calibration:
            self._follow_calibration(self._calibration)
        if self._asking.running and self._selector.dialogue.state is not State.ASKING:
            self._asking.give_up("It is paused." if self._alerting.pause.on else self._faults.stranding)
        if self._selector.help_wanted:
            self._selector.help_wanted = False
            self._alerting.call()

    def _follow_calibration(self, calibration: Cueing) -> None:
        if not self._halted:
            self._selector.overhear(calibration.screen, calibration.heard, self._now_s)
        calibration.heard.clear()
        if self._selector.help_wanted:
            self._end_calibration(Result("Calibration was stopped by a call for help."))
        elif calibration.result:
            self._end_calibration(calibration.result)

    def _follow_alerts(self) -> None:
        decoder = None if self._halted else self._decoder
        trouble, may_be_idle = (decoder.trouble, decoder.sees_only_looking) if decoder else ("", False)
        self._faults.set("signal", "" if may_be_idle else trouble)
        self._faults.set("looking", trouble if may_be_idle else "")
        elapsed_s = 0.0 if self._followed_s == -math.inf else self._now_s - self._followed_s
        self._followed_s = self._now_s
        cap_is_on = self._quality is not None and self._faults.words.keys().isdisjoint(("amplifier", "reading", "cap"))
        self._alerting.follow(self._faults, self._now_s, elapsed_s, cap_is_on=cap_is_on)

    def _follow_devices(self) -> None:
        for item, answer in self._devices.answers(self._now_s):
            self._effects.append(answer)
            self._notice.tell_of(item, answer, self._now_s)

    def _report(self) -> None:
        self._follow_alerts()
        self._follow_devices()
        panel = self._config.panel
        self._faults.set("look", _OTHER_LOOK if self._wants_other_look else "")
        dialogue, alerting, pause = self._selector.dialogue, self._alerting, self._alerting.pause
        is_asleep = dialogue.asleep and not self._asking.running
        state = "calibrating" if self._calibration else "asleep" if is_asleep else dialogue.state.value
        screen = self._activity.screen
        if self._halted:
            state = "paused" if pause.on else "fault"
            screen = replace(screen, state=state, cell=None, note="", waiting=())
        states = tuple(map(self._devices.state_of, screen.cells))
        needs_own_note = screen.state in ("failed", "cue") or alerting.sounding or self._selector.is_repeating
        screen = replace(
            screen,
            note=screen.note if needs_own_note else self._notice.at(self._now_s) or screen.note,
            fault=self._faults.for_the_person,
            alarm=alerting.sounding,
            alarm_words=alerting.alarm_words,
            guard_s=alerting.guard_s,
            states=states if any(states) else (),
            brightness=screen.brightness * panel.brightness // 100,
            look=self._look,
            face=panel.face,
        )
        for effect in (
            replace(screen, prompt=BY_NAME[screen.presentation].prompt(screen)),
            Memory(dialogue.speller.text, alerting.calling, dialogue.asleep, pause.on, dialogue.speller.spoken),
            Standing(alerting.watch.worked, alerting.watch.kept_s, dialogue.resting, pause.left_s),
            do.Alerts(alerting.alerts),
            do.Status(self._status(state)),
        ):
            if effect != self._said.get(type(effect)):
                self._said[type(effect)] = effect
                self._effects.append(effect)

    def _status(self, state: str) -> dict[str, Any]:
        dialogue, calibration, decoder = self._selector.dialogue, self._calibrated, self._decoder
        if running := self._calibration:
            words = running.advice or running.screen.note
            calibration = {"running": True, "progress": running.screen.progress, "words": words}
        has_signal = self._faults.words.keys().isdisjoint(("amplifier", "reading"))
        quality = self._quality.words if self._quality and has_signal else {}
        model, sees_intent = (decoder.model, decoder.sees_intent) if decoder else (None, False)
        calling = self._alerting.calling
        fields = status_fields(
            state, dialogue.menu, self._faults, quality, model, calling, calibration, sees_intent=sees_intent
        )
        fields |= {"look": self._look, "presentation": self._config.panel.presentation, "question": self._asking.fields}
        return fields | alert_fields(self._alerting, dialogue.resting, self._unread, fields["words"])
