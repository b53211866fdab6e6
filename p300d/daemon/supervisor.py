"""Runs the service until it is told to stop, and reloads its config on SIGHUP or after an edit in the app."""

import contextlib
import logging
import os
import signal
from collections.abc import Callable
from pathlib import Path

from p300d.daemon.fallback import keep_as_good, last_good, read_config
from p300d.daemon.service import Service
from p300d.daemon.state import FolderInUse
from p300d.daemon.systemd import Notifier
from p300d.errors import InputError

log = logging.getLogger(__name__)

# The error itself may quote the file, so it goes to the log alone.
_BROKEN_CONFIG = 'The config file has an error, so the last good one is in use. Run "p300d check" to see what to fix.'


class Supervisor:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._notifier = Notifier()
        self._running = contextlib.ExitStack()
        self._signals: set[int] = set()

    def run(self, done: Callable[[Service], bool] = lambda service: False) -> None:
        """`done` is asked after each pass of the main loop."""
        os.umask(0o077)
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda caught, _: self._signals.add(caught))
        with self._running:
            service = self._load(None)
            self._notifier.ready()
            while not self._signals - {signal.SIGHUP} and not done(service):
                if signal.SIGHUP in self._signals or service.edited:
                    self._signals.discard(signal.SIGHUP)
                    service.edited = False
                    self._notifier.reloading()
                    service = self._load(service)
                    self._notifier.ready()
                service.turn()
            self._notifier.stopping()

    def _load(self, service: Service | None) -> Service:
        starting = service is None
        good = service.config if service else last_good(self._path)
        try:
            config, text = read_config(self._path)
            if service is None or not service.reconfigure(config):
                # What a new one refuses leaves the old one running.
                fresh, service = Service(config, self._notifier, path=self._path), None
                service = self._switch_to(fresh)
        except InputError as error:
            if good is None or (starting and isinstance(error, FolderInUse)):
                raise
            log.error("%s", error)
            service = service or self._switch_to(Service(good, self._notifier, path=self._path))
            service.fault("config", _BROKEN_CONFIG)
        else:
            keep_as_good(self._path, text)
            service.fault("config", "")
            log.info("Running as %s, from %s.", config.name, self._path)
        return service

    def _switch_to(self, service: Service) -> Service:
        self._running.close()
        return self._running.enter_context(service)
