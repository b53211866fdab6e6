"""Keeps Home Assistant's picture of this daemon in step with the menus."""

import json
import threading

from p300d.home import entities
from p300d.home.broker import BrokerLink
from p300d.menus import Menus

BIRTH_TOPIC = "homeassistant/status"


class Discovery:
    def __init__(self, link: BrokerLink) -> None:
        self._link = link
        self._configs: dict[str, str] = {}
        self._listening = False
        self._lock = threading.Lock()

    def announce(self, menus: Menus, has_eeg: bool = True) -> None:
        link = self._link
        wanted = entities.describe(link.name, link.prefix, menus, has_eeg) if link.settings.home_assistant else {}
        with self._lock:
            before, self._configs = self._configs, {topic: json.dumps(config) for topic, config in wanted.items()}
            for topic in {**before, **self._configs}:
                if before.get(topic) != self._configs.get(topic):
                    link.publish(topic, self._configs.get(topic, ""), retain=True)
            if not self._listening:
                self._listening = True
                link.subscribe(BIRTH_TOPIC, self._on_birth)
                # The broker remembers what we announced, so items removed while we were stopped are found too.
                link.survey(entities.pattern(link.name), self._withdraw_if_removed)

    def stop(self) -> None:
        with self._lock:
            self._listening = False
            self._link.unsubscribe(BIRTH_TOPIC, self._on_birth)

    def _on_birth(self, payload: bytes) -> None:
        if payload == b"online":
            with self._lock:
                for topic, config in self._configs.items():
                    self._link.publish(topic, config, retain=True)

    def _withdraw_if_removed(self, topic: str) -> None:
        with self._lock:
            if self._listening and topic not in self._configs:
                self._link.publish(topic, "", retain=True)
