"""Publishes what the daemon says to the home, and takes control words from it. docs/mqtt.md lists the topics."""

import json
import logging
import threading
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from p300d import controls
from p300d.home.broker import BrokerLink
from p300d.home.complaints import Complaint
from p300d.home.delivery import LIFETIME_S
from p300d.home.discovery import BIRTH_TOPIC, describe, pattern
from p300d.home.steps import Steps, Stop
from p300d.menus import Command, Fate, Menus, all_items

log = logging.getLogger(__name__)

CONTROLS = tuple(word for word in controls.WORDS if word not in controls.FOR_THE_APP_ALONE)


class Home:
    """No method blocks but `stop`. The link is started and stopped by its owner."""

    def __init__(self, link: BrokerLink, on_control: Callable[[str], None]) -> None:
        self._link = link
        self._steps = Steps(link)
        self._on_control = on_control
        self._status = ""
        self._unknown_word = Complaint(log)
        self._configs: dict[str, str] = {}  # what Home Assistant has been told, by topic
        self._is_announced = False
        self._lock = threading.Lock()  # It guards those two.
        link.subscribe(link.prefix + "control", self._control)

    def act(
        self,
        item_id: str,
        confidence: float,
        commands: Sequence[Command],
        on_settled: Callable[[Fate], None],
        *,
        chosen_s: float,
        message: str | None = None,
    ) -> None:
        """Publish the devices' commands, the message and the selection: at most once, within 2 s or never.

        It counts as sent once the broker has passed on all of them.
        """
        selection = _selection(item_id, confidence, chosen_s)
        texts = [self._addressed(command, selection) for command in commands]
        if message is not None:
            texts.append((self._link.prefix + "message", message))
        texts.append((self._link.prefix + "selection", json.dumps(selection)))
        self._deliver(texts, commands, chosen_s, on_settled)

    def send(self, commands: Sequence[Command], on_settled: Callable[[Fate], None], asked_s: float) -> None:
        """Publish commands as `act` does, for a caregiver or a call. Nothing was chosen, so no selection goes along."""
        texts = [self._addressed(command, _selection("", 1.0, asked_s)) for command in commands]
        self._deliver(texts, commands, asked_s, on_settled)

    def resume_steps(self, folder: Path, menus: Menus) -> None:
        """Stop any cover that a crash has left moving, and keep in that folder what the next start must know."""
        commands = [command for item in all_items(menus) for command in item.commands]
        self._steps.resume(folder, (stop for _, stop in _stops(commands)))

    def _deliver(
        self, texts: Sequence[tuple[str, str]], commands: Sequence[Command], at_s: float, settle: Callable[[Fate], None]
    ) -> None:
        if stops := _stops(commands):
            self._steps.deliver(_encoded(texts), stops, at_s, settle)
        else:
            self._link.deliver(_encoded(texts), at_s, settle)

    def _addressed(self, command: Command, selection: Mapping[str, object]) -> tuple[str, str]:
        if not command.for_entity:
            return command.topic, command.payload
        order = json.loads(command.payload) | {key: selection[key] for key in ("id", "expires")}
        return self._link.prefix + command.topic, json.dumps(order)

    def text(self, text: str) -> None:
        self._link.publish(self._link.prefix + "text", text)

    def status(self, status: Mapping[str, object]) -> None:
        payload = json.dumps(status)
        if payload != self._status:
            self._status = payload
            self._link.publish(self._link.prefix + "status", payload, retain=True)

    def help(self, calling: bool, reason: str, *, is_cancelled: bool = False) -> None:
        """Publish a call for help or its end. It is not retained, so an old call alarms nobody; `status` keeps it."""
        call = {"calling": calling, "time": _iso(datetime.now(UTC)), "reason": reason or None}
        self._link.publish(self._link.prefix + "help", json.dumps(call | ({"cancelled": True} if is_cancelled else {})))

    def announce(self, menus: Menus, has_eeg: bool) -> None:
        """Tell Home Assistant of these items, and withdraw any others."""
        link = self._link
        wanted = describe(link.name, link.prefix, menus, has_eeg) if link.settings.home_assistant else {}
        with self._lock:
            before, self._configs = self._configs, {topic: json.dumps(config) for topic, config in wanted.items()}
            for topic in {**before, **self._configs}:
                if before.get(topic) != self._configs.get(topic):
                    link.publish(topic, self._configs.get(topic, ""), retain=True)
            if not self._is_announced:
                self._is_announced = True
                link.subscribe(BIRTH_TOPIC, self._on_birth)
                # The broker remembers what we announced, so items removed while we were stopped are found too.
                link.survey(pattern(link.name), self._withdraw_if_removed)

    def stop(self) -> None:
        self._steps.end()
        self._link.unsubscribe(self._link.prefix + "control", self._control)
        with self._lock:
            self._is_announced = False
            self._link.unsubscribe(BIRTH_TOPIC, self._on_birth)

    def _on_birth(self, payload: bytes) -> None:
        if payload == b"online":
            with self._lock:
                for topic, config in self._configs.items():
                    self._link.publish(topic, config, retain=True)

    def _withdraw_if_removed(self, topic: str) -> None:
        with self._lock:
            if self._is_announced and topic not in self._configs:
                self._link.publish(topic, "", retain=True)

    def _control(self, payload: bytes) -> None:
        word = payload.decode(errors="replace").strip()
        word = word if " " in word and controls.coming_in(word) else word.lower()  # a name keeps its capitals
        if word in controls.FOR_THE_APP_ALONE:
            self._unknown_word.make(
                f"Ignored {word} on {self._link.prefix}control: only the app's own link may do that"
            )
        elif controls.is_control(word):
            self._on_control(word)
        elif word:  # an empty one is somebody clearing a retained message
            known = ", ".join(CONTROLS)
            self._unknown_word.make(f"Ignored a message on {self._link.prefix}control: it takes only {known}")


def _selection(item_id: str, confidence: float, chosen_s: float) -> dict[str, object]:
    chosen = datetime.now(UTC) - timedelta(seconds=time.monotonic() - chosen_s)
    return {
        "id": uuid.uuid4().hex,
        "item": item_id,
        "confidence": round(float(confidence), 6),
        "time": _iso(chosen),
        "expires": _iso(chosen + timedelta(seconds=LIFETIME_S)),
    }


def _stops(commands: Sequence[Command]) -> list[Stop]:
    return [(each.stop_after_s, (each.stop.topic, each.stop.payload.encode())) for each in commands if each.stop]


def _encoded(texts: Sequence[tuple[str, str]]) -> list[tuple[str, bytes]]:
    return [(topic, text.encode(errors="replace")) for topic, text in texts]


def _iso(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds")
