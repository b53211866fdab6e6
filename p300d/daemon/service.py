"""Wires the devices to the engine. Their threads only post to the inbox; all deciding is on the main loop."""

import contextlib
import queue
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from p300d.alerts.heartbeat import Heartbeat
from p300d.amplifier.clock import SampleBlock
from p300d.amplifier.device import Amplifier
from p300d.amplifier.quality import SignalQuality
from p300d.caregiver.steps import CALLED, mark
from p300d.caregiver.traces import Traces
from p300d.circuit import Circuit
from p300d.config.schema import Config
from p300d.controls import coming_in, split_control
from p300d.daemon.diary import Diary
from p300d.daemon.pages.app import App
from p300d.daemon.pages.server import TabletServer
from p300d.daemon.paging import Pager
from p300d.daemon.postbox import Postbox
from p300d.daemon.predictor import Predictor
from p300d.daemon.pulse import Pulse
from p300d.daemon.reporting import Reporter
from p300d.daemon.resources import Resources
from p300d.daemon.systemd import Notifier
from p300d.daemon.trainer import Trainer
from p300d.daemon.voice import Voice
from p300d.engine import effects as do
from p300d.engine.engine import Engine
from p300d.engine.events import (
    ActSettled,
    ButtonMoved,
    ButtonReported,
    Control,
    DeviceReported,
    Event,
    Fault,
    Reconfigured,
    Stopping,
)
from p300d.engine.speller.speller import Speller
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from p300d.home.embedded.device_lists import DeviceLists
from p300d.home.outlet import Home
from p300d.home.patient_link import PatientLink
from p300d.home.states import StateListener
from p300d.menus import Fate
from p300d.panel.link import PanelLink
from p300d.panel.mqtt import MqttTransport
from p300d.panel.serial import SerialTransport
from p300d.panel.transport import Transport
from p300d.storage.folder import StateFolder
from p300d.storage.formats import ANNOUNCEMENTS, DRAFTS, HABITS, PREFERENCES, TABLET, Row
from p300d.storage.recorder import Recorder

_EARLY_SHARE = 0.4  # Waking costs more than a tick, so a tick that is nearly due joins the work at hand.
_AMPLIFIER_REST_S = 0.2
_MOST_PANEL_LINES = 1000
_NO_RATE_HZ = 250.0  # Without an amplifier no sample comes, and any rate will do.
_ROWS: dict[type, Row[Any]] = {do.HandHabits: HABITS, do.Drafts: DRAFTS, do.Preferences: PREFERENCES}
Part = Amplifier | BrokerLink | PatientLink


def _device_settings(config: Config) -> tuple[object, ...]:
    panel = config.panel.for_opening
    return config.name, config.state_dir, config.amplifier, panel, config.mqtt, config.decoder, config.recording


def _is_safe(status: Mapping[str, Any]) -> bool:
    """Say whether the person can call, or is in a pause that does not strand them. Only then does the heartbeat go."""
    return bool(status["can_call"]) or (status["state"] == "paused" and not status["stranded"])


class Service:
    """Runs one config on the real devices. It is a context manager, and opens nothing before it is entered."""

    _refused_tasks: ClassVar[tuple[str, ...]] = ()  # of the app

    def __init__(
        self,
        config: Config,
        path: Path | None,
        folder: StateFolder,
        notifier: Notifier,
        observer: Callable[[do.Effect], None] = lambda effect: None,
    ) -> None:
        """The caregiver's app may edit the config at `path`, if there is one, and then sets `edited`.

        The caller closes `folder`, so that the next Service can go on from all that this one knew. `observer` sees
        every effect, on the main loop.
        """
        self.edited = False
        self.config, self._notifier, self._observer, self._path = config, notifier, observer, path
        self._tuned = config  # with the person's own settings over it
        self._folder, self._store = folder, folder.store
        self._inbox: queue.SimpleQueue[Callable[[float], None]] = queue.SimpleQueue()
        # These carry their time of arrival, so they can wait for the next waking. A flood pushes out the oldest.
        self._panel_lines: deque[tuple[str, float]] = deque(maxlen=_MOST_PANEL_LINES)
        self._answers: deque[Control] = deque()  # to a call
        self._tick_due_s = 0.0
        self._running = contextlib.ExitStack()
        self._amplifier: Amplifier | None = None
        self._quality, self._rate_hz = SignalQuality((), _NO_RATE_HZ, rail_uv=0.0), _NO_RATE_HZ
        if config.amplifier.has_eeg:
            amplifier = self._amplifier = Amplifier(
                config.amplifier,
                lambda block: self._inbox.put(partial(self._take, block)),
                partial(self.fault, "amplifier"),
                rest_s=_AMPLIFIER_REST_S,
            )
            self._rate_hz = amplifier.rate_hz
            self._quality = SignalQuality(amplifier.channels, amplifier.rate_hz, amplifier.rail_uv)
        self._broker = BrokerLink(config.mqtt, config.name, partial(self.fault, "broker"))
        self._home = Home(self._broker, self.control)
        self._states = StateListener(self._broker, self._device_reported)
        self._button = Button(
            self._broker,
            lambda move: self.tell(ButtonMoved(move.motion, move.at_s, move.is_second)),
            lambda condition, can_hold: self.tell(ButtonReported(condition, can_hold)),
        )
        self._heartbeat = Heartbeat(partial(self.fault, "heartbeat"))
        self.pages = TabletServer(config.state_dir, config.panel, self.control, panel=config.panel.kind == "tablet")
        self._postbox = Postbox(self._broker, self._store, self.tell, lambda inbox: self.reporter.show_notices(inbox))
        self._app = App(self.pages, config.state_dir, Traces(self._quality.channels, self._rate_hz), self._home)
        if path:
            self._app.allow_editing(
                path,
                in_use=lambda: self.config,
                diary=lambda: self._diary,
                heard=self._states.heard.copy,
                sound_of=lambda text: self._voice.sound_of(text),
                on_notice=self._postbox.from_page,
                on_saved=partial(setattr, self, "edited", True),
                refused_tasks=self._refused_tasks,
            )
        self._transport: Transport = self.pages
        if config.panel.kind == "serial":
            self._transport = SerialTransport(config.panel.port, config.panel.baud)
        elif config.panel.kind == "mqtt":
            self._transport = MqttTransport(self._broker)
        self._link = PanelLink(self._transport.send, lambda: self._transport.trouble)
        self.reporter = Reporter(self._home, self.pages, notifier)
        self._voice = Voice(self._link, self.tell)
        self._predictor = Predictor(self.tell)
        self._troubles: dict[str, str] = {}  # of parts that cannot report their own

    def __enter__(self) -> Self:
        config, channels, rate_hz = self.config, self._quality.channels, self._rate_hz
        store, disk = self._store, self._folder.disk
        with contextlib.ExitStack() as running:
            running.callback(disk.flush)
            self._folder.use(config.state_dir, self._path)
            self.pages.keep_to_one_tablet(store.read(TABLET), partial(store.keep, TABLET))
            self._trainer = Trainer(config, channels, rate_hz, self._folder, self.tell)
            self._recorder = Recorder(
                config.state_dir / "recordings", channels, rate_hz, config.recording.limit_mb, disk
            )
            self._resources = Resources(store, self._link, self.fault)
            speller = self._load(config)()
            memory, model, alarms = store.memory(), self._trainer.models.best(), store.standing()
            rng, habits = np.random.default_rng(), store.read(HABITS)
            own = store.read(DRAFTS), store.read(PREFERENCES)
            engine = Engine(config, channels, rate_hz, model, speller, memory, rng, alarms, habits, *own)
            self._pager = Pager(config, store, self.tell, self.reporter.show_messages)
            running.callback(self._pager.stop)
            running.callback(self._predictor.stop)
            self._voice.take_up(config)
            running.callback(self._voice.stop)
            self._postbox.open()
            self._circuit = Circuit(engine, self._link, self._quality, self._carry_out)
            self.fault("model", self._trainer.models.trouble)
            self._circuit.tick(time.monotonic())  # The broker's first word of us is then today's status.
            self._home.announce(config.menus, config.amplifier.has_eeg)
            lists = DeviceLists(store.read(ANNOUNCEMENTS), partial(store.keep, ANNOUNCEMENTS))
            self._broker.remember_in(config.state_dir, lists)
            for device in self._parts():
                device.start()
                running.callback(device.stop)
            self._home.resume_steps(config.state_dir, config.menus)
            running.callback(self._home.stop)
            self._diary = Diary(store, Pulse(config.state_dir), time.monotonic())
            running.callback(self._diary.close)
            for transport in dict.fromkeys((self.pages, self._transport)):
                transport.start(lambda line, arrival_s: self._panel_lines.append((line, arrival_s)))
                running.callback(transport.stop)
            running.callback(lambda: self._link.carry_out(do.CancelFlashes(), time.monotonic()))
            running.callback(lambda: self._circuit.handle([Stopping()], time.monotonic()))
            self._running = running.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    @property
    def is_outdated(self) -> bool:
        """Say whether the amplifier's channels or rate have turned out to be others, which takes a new Service."""
        return bool(self._amplifier and self._amplifier.is_outdated)

    def _parts(self) -> list[Part]:
        return [part for part in (self._amplifier, self._broker, self._button.patient_link) if part]

    def turn(self) -> None:
        """Run one pass of the main loop, which takes a tick at most."""
        work = None
        with contextlib.suppress(queue.Empty):
            work = self._inbox.get(timeout=max(0.0, self._tick_due_s - time.monotonic()))
        while self._answers:  # An answer that waited beside a repeat of the call may be the older, so it goes first.
            self._circuit.handle([self._answers.popleft()], time.monotonic())
        for _ in range(len(self._panel_lines)):  # These come next, or the panel would seem silent after a stall.
            self._circuit.hear(*self._panel_lines.popleft(), time.monotonic())
        if work:
            work(time.monotonic())
        if (now_s := time.monotonic()) >= self._tick_due_s - _EARLY_SHARE * self._circuit.tick_s:
            self._circuit.tick(now_s)
            self._tick_due_s = now_s + self._circuit.tick_s
            self._look_round()
            self._notifier.alive()
            self.pages.alive()

    def _take(self, block: SampleBlock, now_s: float) -> None:
        self._circuit.take(block, now_s)
        self._app.traces.add(block.samples_uv)

    def _device_reported(self, topic: str, state: str | None) -> None:
        self.tell(DeviceReported(topic, state))
        self._app.device_trial.report(topic, state)

    def _look_round(self) -> None:
        page_trouble = "" if self._transport is self.pages else self.pages.listening_trouble
        troubles = {"pages": page_trouble, "mqtt 5": self._broker.advice} | self._folder.faults
        for source, words in troubles.items():
            if words != self._troubles.get(source, ""):
                self._troubles[source] = words
                self.fault(source, words)
        self._voice.follow(self.config.speller.speech)
        now_s, status = time.monotonic(), self.reporter.status
        self._postbox.collect(now_s)
        self._button.look_round(now_s)
        self.reporter.follow_views()
        self._folder.follow(status["faults"], now_s)
        self._diary.note(mark(CALLED, url) for url in self._pager.called)
        self._diary.follow(status, now_s)
        self._heartbeat.follow(self.config.alerts.heartbeat.get_secret_value(), now_s, is_well=_is_safe(status))

    def _load(self, config: Config) -> Callable[[], Speller]:
        """Listen to the devices that a config names, and read its files. The result is that of `Resources.load`."""
        self.pages.offer(config.media, config.folder)
        self._states.follow(config.menus)
        self._postbox.listen(config)
        self._button.follow(config.switch)
        return self._resources.load(config)

    def reconfigure(self, config: Config) -> bool:
        """Put a new config to use. Return False, with nothing changed, if it needs a new Service."""
        if finish := self.prepare(config):
            finish()
        return finish is not None

    def prepare(self, config: Config) -> Callable[[], None] | None:
        """Do the slow part of `reconfigure`, on any thread. Return the rest, which the main loop must then call."""
        if _device_settings(config) != _device_settings(self.config):
            return None
        is_unchanged = config == self.config and repr(config.menus) == repr(self.config.menus)  # devices and all
        if is_unchanged and not (config.media or config.speller.writing):  # Their files may have changed.
            return lambda: None
        take_up = self._load(config)
        if config.menus != self.config.menus:
            self._home.announce(config.menus, config.amplifier.has_eeg)

        def finish() -> None:
            self.config = config
            self._pager.reconfigure(config)
            self._circuit.handle([Reconfigured(config, take_up())], time.monotonic())

        return finish

    def tell(self, event: Event) -> None:
        """Post an event to the engine. Any thread may call this, `fault` and `control`."""
        self._inbox.put(lambda now_s: self._circuit.handle([event], now_s))

    def fault(self, source: str, words: str) -> None:
        self.tell(Fault(source, words))

    def control(self, word: str) -> None:
        verb, number = split_control(word)
        on_main_loop: dict[str, Callable[[float], None]] = {
            "rollback": lambda now_s: self._circuit.handle(self._trainer.roll_back(), now_s),
            "read": lambda _: self._pager.mark_read(number),
            "dismiss": lambda _: self._folder.dismiss(),
            "erase": lambda _: self._pager.erase_read(),
            "erase-notices": lambda _: self._postbox.erase_shared(),
        }
        if verb in on_main_loop:
            self._inbox.put(on_main_loop[verb])
        elif verb == "change-tablet":
            self.pages.change_tablet()
        elif coming_in(word):
            self._answers.append(Control(word))
            self._inbox.put(lambda _: None)  # This wakes the main loop.
        else:
            self.tell(Control(word))

    def _carry_out(self, effect: do.Effect) -> None:
        match effect:
            case do.RecordSamples() | do.RecordFlash() | do.RecordCall() | do.EndRecording():
                self._recorder.take(effect)
            case do.AwaitSample(time_s) if self._amplifier:
                self._amplifier.expect(time_s)
            case do.Act():
                self._act(effect)
            case do.NoticeSeen(number):
                self._postbox.saw(number)
            case do.NoticeErased(number):
                self._postbox.erase(number)
            case do.Tuned(config):
                self._tuned = config
                self._voice.take_up(config)
            case do.Alerts(standing):
                self._pager.stand(standing)
            case do.AlarmState():
                self._store.keep_standing(effect)
            case do.HandHabits() | do.Drafts() | do.Preferences():
                self._store.keep(_ROWS[type(effect)], effect)
            case do.TextChanged(text):
                self._home.text(text)
            case do.CallForHelp(calling, reason, is_cancelled):
                self._home.help(calling, reason, is_cancelled=is_cancelled)
            case do.Predict(prompt):
                self._predictor.ask(prompt, self.config.speller)
            case do.Speak():
                self._voice.speak(effect, self._tuned)
            case do.Measured():
                self._diary.add(effect)
            case do.Chose():
                self._diary.count(effect)
            case do.Memory():
                self._store.keep_memory(effect)
            case do.WordsLearnt():
                self._resources.keep_own_words()
            case do.Train():
                self._trainer.train(effect)
            case do.KeepModel():
                self._trainer.keep(effect)
        self.reporter.follow(effect)
        self._observer(effect)

    def _act(self, act: do.Act) -> None:
        message = act.message and self._link.catalogue.say(act.message)
        act = replace(act, message=message)
        item, settle = act.item, partial(self._settle, act)
        if act.to:
            self._pager.send_to_contact(act, self.config, settle)
        elif not act.is_choice:
            self._home.send(item.commands, settle, act.chosen_s)
        else:
            self._home.act(item.id, act.confidence, item.commands, settle, chosen_s=act.chosen_s, message=message)
            if message is not None:
                self._pager.add(self._postbox.answer(act.answers, message) if act.answers else message)

    def _settle(self, act: do.Act, fate: Fate) -> None:
        if not act.to:
            self._inbox.put(lambda now_s: self.reporter.settled(act, fate))
        elif fate is Fate.SENT:  # Not even that the person writes to someone is for the app or the log.
            self._inbox.put(lambda now_s: self._postbox.sent(act.to, act.message or ""))
        self.tell(ActSettled(act.number, fate))
