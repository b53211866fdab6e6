"""Checks of the switch and of touch: that the panel takes them, and that a real press arrives."""

import contextlib
import queue
import threading
import time
from collections.abc import Iterator

from p300d.config.schema import Config
from p300d.doctor.findings import FAILED, OK, SKIPPED, WARNING, Finding
from p300d.engine.choosing.access_devices import AccessDevices
from p300d.engine.events import PanelReady
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from p300d.panel.protocol import Edge, Hello, parse

_LISTENS_S, _BROKER_S = 8.0, 3.0
_WIRELESS = "wireless "  # before a motion, among the panel's lines


def check_switch(config: Config, hello: Hello | None, lines: queue.SimpleQueue[tuple[str, float]]) -> Iterator[Finding]:
    """`lines` come from the panel that said `hello`."""
    hands, topic = AccessDevices(config), config.switch.topic
    hands.broker_works = True  # which has a check of its own
    if hello:
        hands.panel = PanelReady(hello.capacity, False, inputs=hello.features)
    if hands.fault:
        yield Finding(FAILED, "switch", hands.fault)
    if not hands.can_press:
        return
    with contextlib.ExitStack() as stack:
        if topic:
            link = BrokerLink(config.mqtt, config.name, lambda words: None, announce=False)
            Button(link, lambda motion: lines.put((_WIRELESS + motion, 0.0)), lambda condition: None).follow(topic)
            subscribed = threading.Event()
            link.subscribe(link.prefix + "probe", lambda payload: subscribed.set())
            link.start()
            stack.callback(link.stop)
            link.wait_up(_BROKER_S)
            link.publish(link.prefix + "probe", "switch")  # which comes back only once the broker has our topics
            subscribed.wait(_BROKER_S)
        yield Finding(SKIPPED, "switch", f"Press it once, within {_LISTENS_S:g} s. Nothing will be chosen.")
        yield _listen(lines, topic)


def _listen(lines: queue.SimpleQueue[tuple[str, float]], topic: str) -> Finding:
    deadline_s, is_down = time.monotonic() + _LISTENS_S, False
    with contextlib.suppress(queue.Empty):
        while (left_s := deadline_s - time.monotonic()) > 0:
            line = lines.get(timeout=left_s)[0]
            edge = parse(line)
            motion = ("down" if edge.is_down else "up") if isinstance(edge, Edge) else line.removeprefix(_WIRELESS)
            if motion in ("press", "hold") or (is_down and motion == "up"):
                return Finding(OK, "switch", f"A press came from {'the panel' if edge else topic}.")
            is_down |= motion == "down"
    if is_down:
        return Finding(FAILED, "switch", "It stays down. Move whatever lies on it, or use one that is normally open.")
    fix = f"its battery, and that this user may read {topic}" if topic else "its plug, or that it sends Space or Enter"
    return Finding(WARNING, "switch", f"No press came. If it was pressed, check {fix}.")
