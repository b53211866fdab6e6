"""Takes one item from its keys to what the person is told of it, with no broker and no clock."""

import json
from collections import defaultdict

import tomlkit

from p300d.engine.devices import ANSWERS_WITHIN_S, ARRIVES_WITHIN_S, Devices
from p300d.engine.effects import Act
from p300d.home.states import StateListener
from tests.support.configs import item, parsed

DONE, FAILED, SENT = "done", "did not respond", "sent"
FAILED_LATE = "did not respond, once it had had time to travel"


def as_bytes(payload):
    return (payload if isinstance(payload, str) else json.dumps(payload)).encode()


def lines(keys):
    for key, value in keys.items():
        holder = tomlkit.array()  # which writes any table in it inline
        holder.append(value)
        yield f"{key} = {holder.as_string()[1:-1]}"


class Bench:
    """It stands in for the broker's link. A message is a topic, and text or else what is to be sent as JSON."""

    prefix = "p300d/bedroom/"

    def __init__(self, *items):
        tables = (item("home", f"Item {number}", *lines(keys)) for number, keys in enumerate(items))
        menus = parsed("".join(tables)).menus
        self.items, self.devices, self._callbacks = menus["home"], Devices(), defaultdict(list)
        StateListener(self, self.devices.report).follow(menus)

    def subscribe(self, topic, callback, retained):
        self._callbacks[topic].append(callback)

    def hear(self, *messages):
        for topic, payload in messages:
            for callback in self._callbacks[topic]:
                callback(as_bytes(payload))
        return self

    @property
    def states(self):
        return [self.devices.state_of(each) for each in self.items]

    def choose(self, number=0):
        self.devices.expect(Act(number, self.items[number], 1.0, 0.0), 0.0)
        return self

    def answers(self, now_s):
        return [(answer.act, answer.obeyed) for _, answer in self.devices.answers(now_s)]

    def outcome(self):
        for now_s, failure in ((0.0, "too soon"), (ANSWERS_WITHIN_S, FAILED), (ARRIVES_WITHIN_S, FAILED_LATE)):
            for _, obeyed in self.answers(now_s):
                return DONE if obeyed else failure
        return SENT
