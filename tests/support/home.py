"""Runs a broker link and its Home, and keeps all that they report for a test to look at."""

import queue
import time
from types import SimpleNamespace
from unittest import mock

from p300d.config.schema import MqttSettings
from p300d.home import connection
from p300d.home.broker import BrokerLink
from p300d.home.outlet import Home
from p300d.menus import Command, Fate
from tests.support.waiting import wait_until

DOOR = Command("front/lock/door/command", "OPEN")


def clock_ahead(seconds):
    """Stop every connection's clock at `seconds` from now, so that a test need not sit out a silence."""
    now_s = time.monotonic() + seconds
    return mock.patch.object(connection, "time", SimpleNamespace(monotonic=lambda: now_s))


class Room:
    def __init__(self, broker, name="bedroom", *, announce=True, **settings):
        self.faults, self.controls = [], []
        self.link = BrokerLink(MqttSettings(broker=broker, **settings), name, self.faults.append, announce=announce)
        self.home = Home(self.link, self.controls.append)

    @property
    def fault(self):
        return self.faults[-1] if self.faults else None

    def wait_fault(self, words):
        wait_until(lambda: words in (self.fault or ""), what=lambda: self.faults)

    def wait_well(self):
        """Wait until the link is up, with its subscriptions in force."""
        wait_until(lambda: self.fault == "" and self.link.up, what=lambda: self.faults)
        self.sync()
        return self

    def sync(self):
        """Returns once the broker has all that we sent, and we have all that it sent before."""
        done = queue.Queue()
        self.link.deliver([(self.link.prefix + "sync", b"")], time.monotonic(), done.put)
        assert done.get(timeout=30) is Fate.SENT, self.faults

    def choose(self, item="door", command=DOOR, age_s=0.0, **more):
        """Send a choice, and return its fate."""
        done = queue.Queue()
        self.home.act(item, 0.9993, [command] if command else [], done.put, chosen_s=time.monotonic() - age_s, **more)
        return done.get(timeout=30)

    def __enter__(self):
        self.link.start()
        return self

    def __exit__(self, *_):
        self.home.stop()
        self.link.stop()
