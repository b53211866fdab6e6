"""The engine: one event in, its effects out. It decides which activity has the panel, and whether any may."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from p300d.config.schema import Config
from p300d.decoding.decoder import Decoder
from p300d.decoding.model import Model
from p300d.engine import effects as do
from p300d.engine import events as on
from p300d.engine.calibration import Calibration, Result
from p300d.engine.dialogue import Dialogue
from p300d.engine.effects import Effect, Memory, Screen
from p300d.engine.faults import Faults
from p300d.engine.flashing import Flasher
from p300d.engine.selecting import Selector
from p300d.engine.speller import Speller
from p300d.engine.status import status_fields
from p300d.engine.timeline import Timeline
from p300d.errors import InputError
from p300d.menus import HOME

_HELP_EVERY_S = 10.0
_ABSENCE_S = 1.5  # between events: the process was held up, and what was under way is stale
_RESULT_SHOWN_S = 5.0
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
    ) -> None:
        self._channels, self._rng = channels, rng
        self._effects: list[Effect] = []
        self._said: dict[type, Effect] = {Memory: memory}  # the last Screen, Status and Memory
        self._timeline = Timeline(rate_hz)
        self._flasher = Flasher(config.panel, self._timeline, rng, self._effects.append)
        self._faults = Faults()
        self._faults.set("amplifier", "Connecting to the amplifier.")
        self._faults.set("panel", "Connecting to the panel.")
        self._quality: on.QualityChanged | None = None
        self._decoder: Decoder | None = None
        self._decoder_start = 0
        self._calibration: Calibration | None = None
        self._calibrated: Mapping[str, Any] | None = None  # how the last one ended
        self._notice: tuple[Screen, float] = (Screen(), -math.inf)  # and until when it is shown
        self._paused, self._calling = memory.paused, memory.help
        self._called_s, self._now_s = -math.inf, -math.inf
        speller.text = memory.text
        self._configure(config, speller, memory.asleep or config.sleep.at_start)
        self._use(model)

    def handle(self, event: on.Event, now_s: float) -> list[Effect]:
        absent, self._now_s = now_s - self._now_s > _ABSENCE_S, now_s
        if absent:
            self._interrupt()
        screen = self._activity.screen
        self._apply(event)
        self._step()
        if not isinstance(event, on.Samples | on.FlashLit) or screen is not self._activity.screen:
            self._report()
        effects = self._effects[:]
        self._effects.clear()
        return effects

    @property
    def _activity(self) -> Calibration | Selector:
        return self._calibration or self._selector

    @property
    def _halted(self) -> bool:
        return self._paused or self._faults.stop_use(self._calibration is not None)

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
            case on.Fault(source, words):
                self._faults.set(source, words)
                if source == "broker" and not words:
                    self._called_s = -math.inf
            case on.Control(word):
                self._obey(word)
            case on.ActSettled():
                self._selector.settle(event, self._now_s)
            case on.Trained() if self._calibration:
                self._calibration.judge(event)
            case on.RolledBack(model, changed):
                self._end_calibration(Result("Calibration was stopped."))
                self._conclude(_ROLLED_BACK if changed else _NOT_ROLLED_BACK, changed)
                self._use(model)
            case on.ModelReplaced(model):
                self._use(model)
            case on.Reconfigured(config, speller):
                self._interrupt()
                before = self._selector.dialogue
                speller.text = before.speller.text
                self._configure(config, speller, before.asleep)
                self._fit_panel(before.panel)

    def _configure(self, config: Config, speller: Speller, asleep: bool) -> None:
        self._config = config
        dialogue = Dialogue(config.menus, speller, asleep)
        self._selector = Selector(config, dialogue, self._flasher, self._timeline, self._effects.append)
        self._selector.use(self._decoder, self._decoder_start)

    def _use(self, model: Model | None) -> None:
        self._interrupt()
        self._decoder, self._decoder_start, problem = None, self._timeline.sample_count, ""
        try:
            if model:
                learns = self._config.decoder.learn
                self._decoder = Decoder(model, self._channels, self._timeline.rate_hz, hindsight=learns, wary=True)
        except InputError as error:
            problem = str(error)
        self._faults.set("decoder", "" if self._decoder else problem or "There is no model yet. Start a calibration.")
        self._selector.use(self._decoder, self._decoder_start)
        self._check_electrodes()

    def _take(self, samples: on.Samples) -> None:
        new_segment = not samples.continuous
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
        enough = self._decoder.exclude(unusable) if self._decoder else True
        needed = {name.casefold() for name in self._channels}
        if self._calibration:
            if unusable - (self._calibration.unusable or set()):
                self._interrupt()
            self._calibration.unusable, enough = unusable, 2 * len(unusable) <= len(self._channels)
        elif self._decoder:
            needed = {name.casefold() for name in self._decoder.model.channels}
        off = ", ".join(name for name in self._channels if name in unusable and name.casefold() in needed)
        self._faults.set("cap", "" if enough else f"No signal from {off}. Fit the cap, and check its ear clips.")
        self._faults.set("electrodes", f"No signal from {off}; going on with the rest." if off and enough else "")

    def _fit_panel(self, panel: on.PanelReady) -> None:
        dialogue = self._selector.dialogue
        if panel != dialogue.panel:  # the open menu may not fit this one
            dialogue.go_home(dialogue.asleep)
        dialogue.panel = panel
        words = f"The home menu does not fit the panel's {panel.capacity} cells. Move some items to other menus."
        self._faults.set("panel size", "" if dialogue.fits_panel(HOME) or not panel.capacity else words)

    def _obey(self, word: str) -> None:
        if word == "pause":
            self._end_calibration(Result("Calibration was stopped by a pause."))
            self._paused = True
        elif word == "resume":
            self._paused = False
        elif word == "acknowledge" and self._calling:
            self._calling = False
            self._effects.append(do.CallForHelp(False))
        elif word == "calibrate" and not self._calibration:
            self._interrupt()
            self._paused = False
            rival = self._decoder.model if self._decoder else None
            self._calibration = Calibration(
                self._channels, rival, self._flasher, self._timeline, self._rng, self._effects.append, self._now_s
            )
            self._check_electrodes()

    def _interrupt(self) -> None:
        self._activity.interrupt(self._now_s)

    def _end_calibration(self, result: Result) -> None:
        if self._calibration is None:
            return
        self._interrupt()
        self._calibration = None
        self._conclude(result.words, changed=result.model is not None)
        self._effects.append(do.EndRecording())
        self._selector.start_afresh()
        if result.model:
            self._effects.append(do.KeepModel(result.model, calibrated=True))
            self._use(result.model)
        self._check_electrodes()

    def _conclude(self, words: str, changed: bool) -> None:
        number = self._calibrated["number"] + 1 if self._calibrated else 1
        self._calibrated = {"running": False, "progress": 1.0, "words": words, "changed": changed, "number": number}
        self._notice = (Screen(title="Calibration", note=words), self._now_s + _RESULT_SHOWN_S)

    def _step(self) -> None:
        if self._halted:
            self._interrupt()
        elif self._calibration or self._now_s >= self._notice[1]:
            self._activity.step(self._now_s)
        if self._calibration and self._calibration.result:
            self._end_calibration(self._calibration.result)
        if self._selector.help_wanted:
            self._selector.help_wanted, self._calling, self._called_s = False, True, -math.inf
        if self._calling and self._now_s - self._called_s >= _HELP_EVERY_S:
            self._called_s = self._now_s
            self._effects.append(do.CallForHelp(True))

    def _report(self) -> None:
        dialogue, calibration = self._selector.dialogue, self._calibrated
        in_use = self._decoder if not (self._halted or self._calibration) else None
        self._faults.set("signal", in_use.trouble if in_use else "")
        screen = self._notice[0] if self._now_s < self._notice[1] else self._selector.screen
        state = "asleep" if dialogue.asleep else dialogue.state.value
        if self._calibration:
            screen, state = self._calibration.screen, "calibrating"
            calibration = {"running": True, "progress": screen.progress, "words": screen.note}
        if self._halted:
            state = "paused" if self._paused else "fault"
            screen = replace(screen, state=state, cell=None, note="", waiting=())
        quality = self._quality.words if self._quality and "amplifier" not in self._faults.words else {}
        model = self._decoder.model if self._decoder else None
        sees_intent = self._decoder is not None and self._decoder.sees_intent
        fields = status_fields(
            state, dialogue.menu, self._faults, quality, model, self._calling, calibration, sees_intent=sees_intent
        )
        for effect in (
            replace(screen, fault=self._faults.gravest, alarm=self._calling),
            Memory(dialogue.speller.text, self._calling, dialogue.asleep, self._paused),
            do.Status(fields),
        ):
            if effect != self._said.get(type(effect)):
                self._said[type(effect)] = effect
                self._effects.append(effect)
