"""Wires the devices to the engine. Their threads only post to the inbox; all deciding is on the main loop."""

import contextlib
import queue
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from p300d.amplifier.clock import SampleBlock
from p300d.amplifier.device import Amplifier
from p300d.amplifier.quality import SignalQuality
from p300d.caregiver.api import Api
from p300d.caregiver.traces import Traces
from p300d.circuit import Circuit
from p300d.config.schema import Config
from p300d.controls import split_control
from p300d.daemon import belongings, errands
from p300d.daemon.diary import Diary
from p300d.daemon.disk import Disk
from p300d.daemon.paging import Pager
from p300d.daemon.recorder import Recorder
from p300d.daemon.reporting import Reporter
from p300d.daemon.shelf import ModelShelf
from p300d.daemon.state import Keepsakes, holding
from p300d.daemon.systemd import Notifier
from p300d.daemon.voice import Voice
from p300d.engine import effects as do
from p300d.engine.engine import Engine
from p300d.engine.events import ActSettled, Control, DeviceReported, Event, Fault, Reconfigured, RolledBack, Stopping
from p300d.engine.speller import Speller
from p300d.home.broker import BrokerLink
from p300d.home.outlet import Home
from p300d.home.states import StateListener
from p300d.language.lexicon import Lexicon
from p300d.locale.catalogue import Catalogue
from p300d.panel.link import PanelLink
from p300d.panel.mqtt import MqttTransport
from p300d.panel.serial import SerialTransport
from p300d.panel.tablet.pairing import EDITING_FILE, pairing_token, tokens_from
from p300d.panel.tablet.server import TabletServer
from p300d.panel.transport import Transport

_EARLY_SHARE = 0.4  # waking costs more than a tick, so one that is nearly due joins the work at hand
_AMPLIFIER_REST_S = 0.2
_MOST_PANEL_LINES = 1000
_Learnt = tuple[Mapping[str, int], Mapping[str, int]]  # the person's own words, and sentences


def _device_settings(config: Config) -> tuple[object, ...]:
    panel = config.panel.model_dump(exclude={"brightness"})
    return config.name, config.state_dir, config.amplifier, panel, config.mqtt, config.decoder, config.recording


class Service:
    """A context manager: nothing is opened before it is entered. `observer` sees every effect, on the main loop."""

    def __init__(
        self,
        config: Config,
        notifier: Notifier,
        observer: Callable[[do.Effect], None] = lambda effect: None,
        path: Path | None = None,
    ) -> None:
        """With the config's `path`, the caregiver's app may edit it. It then sets `edited`."""
        self.edited, self._path = False, path
        self.config, self._notifier, self._observer = config, notifier, observer
        self._inbox: queue.SimpleQueue[Callable[[float], None]] = queue.SimpleQueue()
        # These carry their time of arrival, so they can wait for the next waking. A flood pushes out the oldest.
        self._panel_lines: deque[tuple[str, float]] = deque(maxlen=_MOST_PANEL_LINES)
        self._tick_due_s = 0.0
        self._running = contextlib.ExitStack()
        self._amplifier = Amplifier(
            config.amplifier,
            lambda block: self._inbox.put(partial(self._take, block)),
            partial(self.fault, "amplifier"),
            rest_s=_AMPLIFIER_REST_S,
        )
        self._disk = Disk(partial(self.fault, "disk"))
        self._keepsakes = Keepsakes(config.state_dir, self._disk)
        self._broker = BrokerLink(config.mqtt, config.name, partial(self.fault, "broker"))
        self._home = Home(self._broker, self.control)
        self._states = StateListener(self._broker, lambda topic, state: self.tell(DeviceReported(topic, state)))
        token = partial(pairing_token, config.state_dir)
        self.pages = TabletServer(config.panel, token, self.control, panel=config.panel.kind == "tablet")
        self._traces = Traces(self._amplifier.channels, self._amplifier.rate_hz)
        self._open_app()
        self._transport: Transport = self.pages
        if config.panel.kind == "serial":
            self._transport = SerialTransport(config.panel.port, config.panel.baud)
        elif config.panel.kind == "mqtt":
            self._transport = MqttTransport(self._broker)
        self._link = PanelLink(self._transport.send, lambda: self._transport.trouble)
        self.reporter = Reporter(self._home, self.pages, notifier)
        self._voice = Voice(self._link, self.tell)
        self._troubles = {"pages": "", "disk thread": "", "mqtt 5": ""}  # of parts that cannot report their own

    def __enter__(self) -> Self:
        config, channels, rate_hz = self.config, self._amplifier.channels, self._amplifier.rate_hz
        with contextlib.ExitStack() as running:
            running.enter_context(holding(config.state_dir))
            self._shelf = ModelShelf(config.decoder, config.state_dir, channels, rate_hz, config.panel.presentation)
            self._recorder = Recorder(
                config.state_dir / "recordings", channels, rate_hz, config.recording.limit_mb, self._disk
            )
            self._learnt: _Learnt = self._keepsakes.own_words(), self._keepsakes.own_sentences()
            speller = self._take_up(*self._fetch(config, self._learnt))
            memory = self._keepsakes.memory()
            model, standing = self._shelf.best(), self._keepsakes.standing()
            engine = Engine(config, channels, rate_hz, model, speller, memory, np.random.default_rng(), standing)
            self._pager = Pager(config, self._keepsakes, self.tell, self.reporter.show_messages)
            running.callback(self._pager.stop)
            self._circuit = Circuit(
                engine, self._link, SignalQuality(channels, rate_hz, self._amplifier.rail_uv), self._carry_out
            )
            self.fault("model", self._shelf.trouble)
            self._circuit.tick(time.monotonic())  # so that the broker's first word of us is today's status
            self._home.announce(config.menus)
            for device in (self._disk, self._amplifier, self._broker):
                device.start()
                running.callback(device.stop)
            running.callback(self._home.stop)
            self._diary = Diary(self._keepsakes, time.monotonic())
            running.callback(self._diary.keep)
            for transport in dict.fromkeys((self.pages, self._transport)):
                transport.start(lambda line, arrival_s: self._panel_lines.append((line, arrival_s)))
                running.callback(transport.stop)
            running.callback(lambda: self._link.carry_out(do.CancelFlashes(), time.monotonic()))
            running.callback(lambda: self._circuit.handle([Stopping()], time.monotonic()))
            self._running = running.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def turn(self) -> None:
        """One pass of the main loop. It takes a tick at most."""
        with contextlib.suppress(queue.Empty):
            self._inbox.get(timeout=max(0.0, self._tick_due_s - time.monotonic()))(time.monotonic())
        for _ in range(len(self._panel_lines)):
            self._circuit.hear(*self._panel_lines.popleft(), time.monotonic())
        if (now_s := time.monotonic()) >= self._tick_due_s - _EARLY_SHARE * self._circuit.tick_s:
            self._circuit.tick(now_s)
            self._tick_due_s = now_s + self._circuit.tick_s
            self._look_round()
            self._notifier.alive()
            self.pages.alive()

    def _take(self, block: SampleBlock, now_s: float) -> None:
        self._circuit.take(block, now_s)
        self._traces.add(block.samples_uv)

    def _open_app(self) -> None:
        def tokens() -> dict[str, str]:
            return tokens_from(pairing_token(self.config.state_dir, EDITING_FILE))

        def saved(media: Sequence[Path]) -> None:
            self.pages.offer(media, folder)  # the app's preview asks for them at once
            self.edited = True

        if self._path is None:
            self.pages.extend(tokens)
            return
        folder, api = self._path.absolute().parent, Api(self._path, self.config.state_dir, tokens, saved)
        routes = api.routes(
            history=lambda: self._diary.summary, traces=self._traces.latest, heard=self._states.heard.copy
        )
        self.pages.extend(tokens, routes)

    def _look_round(self) -> None:
        page_trouble = "" if self._transport is self.pages else self.pages.listening_trouble
        troubles = {"pages": page_trouble, "disk thread": self._disk.trouble, "mqtt 5": self._broker.advice}
        for source, words in troubles.items():
            if words != self._troubles[source]:
                self._troubles[source] = words
                self.fault(source, words)
        self._voice.follow(self.config.speller.speech)
        self.reporter.follow_views()
        self._diary.follow(self.reporter.status, time.monotonic())

    def _fetch(self, config: Config, learnt: _Learnt) -> tuple[Lexicon, Catalogue]:
        """Reads the files that a config names, and listens to its devices."""
        self.pages.offer(config.media, config.folder)
        belongings.look_over_media(config, self.fault)
        self._states.follow(config.menus)
        return belongings.lexicon_for(config, *learnt, self.fault), belongings.catalogue_for(config, self.fault)

    def _take_up(self, lexicon: Lexicon, catalogue: Catalogue) -> Speller:
        self._lexicon = lexicon
        self._link.speak_in(catalogue, time.monotonic())
        return Speller(lexicon, self.config.speller)

    def reconfigure(self, config: Config) -> bool:
        """False, with nothing changed, where the new settings need a new Service."""
        if finish := self.prepare(config):
            finish()
        return finish is not None

    def prepare(self, config: Config) -> Callable[[], None] | None:
        """The slow part of `reconfigure`, for another thread. It gives the rest, which the main loop must then call."""
        if _device_settings(config) != _device_settings(self.config):
            return None
        is_unchanged = config == self.config and repr(config.menus) == repr(self.config.menus)  # devices and all
        if is_unchanged and not (config.media or config.speller.writing):  # whose files may have changed
            return lambda: None
        learnt = self._learnt
        lexicon, catalogue = self._fetch(config, learnt)
        if config.menus != self.config.menus:
            self._home.announce(config.menus)

        def finish() -> None:
            wrote_meanwhile = learnt is not self._learnt
            latest = belongings.lexicon_for(config, *self._learnt, self.fault) if wrote_meanwhile else lexicon
            self.config = config
            self._pager.reconfigure(config)
            self._circuit.handle([Reconfigured(config, self._take_up(latest, catalogue))], time.monotonic())

        return finish

    def tell(self, event: Event) -> None:
        """From any thread, as are `fault` and `control`."""
        self._inbox.put(lambda now_s: self._circuit.handle([event], now_s))

    def fault(self, source: str, words: str) -> None:
        self.tell(Fault(source, words))

    def control(self, word: str) -> None:
        verb, number = split_control(word)
        if verb == "rollback":
            self._inbox.put(self._roll_back)
        elif verb == "read":
            self._inbox.put(lambda now_s: self._pager.mark_read(number))
        elif verb == "erase":
            self._inbox.put(lambda now_s: self._pager.erase_read())
        else:
            self.tell(Control(word))

    def _roll_back(self, now_s: float) -> None:
        changed = self._shelf.roll_back(self._disk)
        self._circuit.handle([RolledBack(self._shelf.best(), changed), Fault("model", self._shelf.trouble)], now_s)

    def _carry_out(self, effect: do.Effect) -> None:
        match effect:
            case do.RecordSamples() | do.RecordFlash() | do.EndRecording():
                self._recorder.take(effect)
            case do.AwaitSample(time_s):
                self._amplifier.expect(time_s)
            case do.Act(_, item, confidence, chosen_s, message):
                settle = partial(self._settle, effect)
                self._home.act(
                    item.id, confidence, item.command, settle, chosen_s=chosen_s, message=message, more=item.more
                )
                if message is not None:
                    self._pager.add(message)
            case do.Alerts(standing):
                self._pager.stand(standing)
            case do.Standing():
                self._keepsakes.keep_standing(effect)
            case do.Status(fields):
                self.reporter.report(fields)
            case do.TextChanged(text):
                self._home.text(text)
            case do.CallForHelp(calling):
                self._home.help(calling)
            case do.Speak(text):
                self._voice.speak(effect, self.config)
                self.reporter.said(text)
            case do.DeviceAnswered(number, obeyed):
                self.reporter.answered(number, obeyed)
            case do.Measured():
                self._diary.add(effect)
            case do.Memory():
                self._keepsakes.keep_memory(effect)
            case do.WordsLearnt():
                self._learnt = self._lexicon.own_words, dict(self._lexicon.sentences.own)
                self._keepsakes.keep_own_words(*self._learnt)
            case do.Train():
                errands.train(effect, self.tell)
            case do.KeepModel(model, calibrated):
                self._shelf.keep(model, calibrated, self._disk)
                self.fault("model", self._shelf.trouble)
        self._observer(effect)

    def _settle(self, act: do.Act, delivered: bool) -> None:
        self._inbox.put(lambda now_s: self.reporter.settled(act, delivered))
        self.tell(ActSettled(act.number, delivered))
