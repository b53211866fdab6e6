"""A TabletServer with the test in the daemon's place."""

import contextlib
import json
import tempfile
import threading
from pathlib import Path

from p300d.config.schema import PanelSettings
from p300d.daemon.pages.server import TabletServer
from p300d.web.pairing import TOKEN_FILE, new_token, store_token
from tests.support.waiting import free_port, wait_until

TOKEN = "0123456789abcdef" * 2


class Served:
    """While `pinging`, it pings the last panel that said hello, or the one `named`."""

    def __init__(self, *, panel=True, port=None, **settings):
        self.port = port or free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.heard, self.controls = [], []
        self.pinging, self.named = True, None
        self._settings, self._panel = PanelSettings(listen=self.address, **settings), panel
        self._numbers = iter(range(1, 65536))
        self._closing, self._stack = threading.Event(), contextlib.ExitStack()
        self._pinger = threading.Thread(target=self._ping, daemon=True)

    def start(self):
        self.server = TabletServer(self.state_dir, self._settings, self.controls.append, panel=self._panel)
        self._prepare()
        self.server.start(lambda line, _: self.heard.append(line.split(" ")))

    def _prepare(self):
        """Set the server up before it starts."""

    def _state_folder(self):
        """Make a folder that holds only a pairing token, as release 0.1.0 left it."""
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        self.token = store_token(folder / TOKEN_FILE, TOKEN)
        return folder

    def renew_token(self):
        self.token = store_token(self.state_dir / TOKEN_FILE, new_token())

    def status(self, status, recent=(), messages=()):
        self.server.status(status, recent, messages, ())

    def lines(self, verb):
        return [words for words in list(self.heard) if words[0] == verb]

    @property
    def boot(self):
        return wait_until(lambda: self.lines("hello"), what="a hello")[-1][2]

    def send(self, *lines):
        for line in lines:
            self.server.send(line)

    def show(self, labels, columns=3, state="ready", icon="lamp", **view):
        cells = [{"id": f"id{index}", "label": label, "icon": icon} for index, label in enumerate(labels)]
        view = json.dumps({"title": "Home", "cells": cells} | view)
        self.send(f"layout {-(-len(cells) // columns)} {columns} {len(cells)}", f"view {view}", f"show {state}")

    def clock_ms(self):
        """The page's clock, once it has read all that was sent."""
        number = str(next(self._numbers))
        self.send(f"ping {number} {self.boot}")
        return float(wait_until(lambda: [pong for pong in self.lines("pong") if pong[2] == number])[0][3])

    def _ping(self):
        while not self._closing.wait(0.2):
            if self.pinging and self.lines("hello"):
                self.send(f"ping 0 {self.named or self.boot}")

    def __enter__(self):
        self.state_dir = self._state_folder()
        self.start()
        self._pinger.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._pinger.join()
        self.server.stop()
        self._stack.close()
