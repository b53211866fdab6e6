"""Runs the service until it is told to stop, and reloads its config on SIGHUP or after an edit in the app."""

import contextlib
import logging
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from p300d.config.schema import Config
from p300d.daemon import heap
from p300d.daemon.service import Service
from p300d.daemon.systemd import Notifier
from p300d.errors import InputError
from p300d.storage.folder import StateFolder
from p300d.storage.last_good import keep_as_good, last_good, read_config
from p300d.storage.store import FolderInUse

log = logging.getLogger(__name__)

# The error itself may quote the file, so it goes to the log alone.
_BROKEN_CONFIG = 'The config file has an error, so the last good one is in use. Run "p300d check" to see what to fix.'
_THREAD_TURN_S = 0.0005  # for which a busy thread can keep the main loop waiting, each time that it does I/O


class _Reading(NamedTuple):
    config: Config
    text: str
    finish: Callable[[], None] | None  # puts it to use; None where that takes a new Service


class Supervisor:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._notifier = Notifier()
        self.folder = StateFolder()  # which outlives each Service
        self._running = contextlib.ExitStack()
        self._signals: set[int] = set()

    def run(self, done: Callable[[Service], bool] = lambda service: False) -> None:
        """`done` is asked after each pass of the main loop."""
        os.umask(0o077)
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda caught, _: self._signals.add(caught))
        sys.setswitchinterval(_THREAD_TURN_S)
        heap.prepare()
        with ThreadPoolExecutor(1, "config") as reader, contextlib.closing(self.folder), self._running:
            service = self._load(None, partial(self._read, None))
            self._notifier.ready()
            reading: Future[_Reading] | None = None
            while not self._signals - {signal.SIGHUP} and not done(service):
                if reading is None and (signal.SIGHUP in self._signals or service.edited):
                    self._signals.discard(signal.SIGHUP)
                    service.edited = False
                    self._notifier.reloading()
                    reading = reader.submit(self._read, service)
                elif reading and reading.done():
                    service, reading = self._load(service, reading.result), None
                    heap.release()
                    self._notifier.ready()
                service.turn()
            self._notifier.stopping()

    def _read(self, service: Service | None) -> _Reading:
        """A large config takes a second, so flashing goes on meanwhile."""
        config, text = read_config(self._path)
        if finish := service.prepare(config) if service else None:
            keep_as_good(self._path, text)
        return _Reading(config, text, finish)

    def _load(self, service: Service | None, read: Callable[[], _Reading]) -> Service:
        starting = service is None
        good = service.config if service else last_good(self._path)
        try:
            config, text, finish = read()
            if service and finish:
                finish()
                self.folder.use(config.state_dir)
            else:
                # What a new one refuses leaves the old one running.
                fresh = self._service_for(config)
                fresh.edited, service = bool(service and service.edited), None  # saved again since it was read
                service = self._switch_to(fresh)
                keep_as_good(self._path, text)
        except InputError as error:
            if good is None or (starting and isinstance(error, FolderInUse)):
                raise
            log.error("%s", error)
            service = service or self._switch_to(self._service_for(good))
            service.fault("config", _BROKEN_CONFIG)
        else:
            service.fault("config", "")
            log.info("Running as %s, from %s.", config.name, self._path)
        return service

    def _service_for(self, config: Config) -> Service:
        return Service(config, self._notifier, path=self._path, folder=self.folder)

    def _switch_to(self, service: Service) -> Service:
        self._running.close()
        return self._running.enter_context(service)
