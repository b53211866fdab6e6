"""Checks of the panel: that it answers, how quickly, and that the menus fit."""

import contextlib
import queue
import statistics
import time
from collections.abc import Iterator
from functools import partial

from p300d.config.schema import Config
from p300d.daemon.pages.server import NO_TABLET, TabletServer
from p300d.doctor.findings import FAILED, OK, WARNING, Finding
from p300d.doctor.switch import check_switch
from p300d.engine.paradigms.layouts import FEWEST_CELLS
from p300d.engine.speller.speller import can_spell
from p300d.home.broker import BrokerLink
from p300d.menus import has_speller
from p300d.panel.mqtt import MqttTransport
from p300d.panel.protocol import Hello, Pong, parse
from p300d.panel.serial import SerialTransport
from p300d.panel.transport import Transport
from p300d.web.links import Links
from p300d.web.pairing import pairing_token

_GREETING_S = 5.0  # an Arduino restarts when its port is opened, and a page takes a moment to reconnect
_HELLO_EVERY_S = 0.25
_PINGS, _PING_S, _MOST_UNANSWERED = 20, 1.0, 2
_SLOW_S, _TOO_SLOW_S = 0.1, 0.3  # flashes are sent about 0.3 s ahead
_ABSENT = {
    "serial": "The panel does not answer. Check that it has the p300d firmware, and port and baud in [panel].",
    "mqtt": "No panel answers on the broker. Check that it is on, and uses this broker and this daemon's name.",
    "tablet": "The tablet does not answer. Bring the panel's page to the front, and keep the screen on.",
}

Lines = queue.SimpleQueue[tuple[str, float]]


def check_panel(config: Config) -> Iterator[Finding]:
    lines: Lines = queue.SimpleQueue()
    with contextlib.ExitStack() as stack:
        token = partial(pairing_token, config.state_dir)
        pages = TabletServer(config.panel, token, None, panel=config.panel.kind == "tablet")
        pages.extend(Links(config.state_dir, config.panel))
        transport = _transport(config, stack) or pages
        for each in dict.fromkeys((pages, transport)):
            each.start(lambda line, arrival_s: lines.put((line, arrival_s)))
            stack.callback(each.stop)
        if pages.listening_trouble:
            yield Finding(FAILED, "pages", pages.listening_trouble)
            if transport is pages:
                return
        else:
            yield Finding(OK, "pages", f"They can be served at {config.panel.listen}.")
        if hello := _greet(transport, lines):
            yield judge_round_trips(_ping(transport, lines, hello))
            yield from _check_size(config, hello)
        else:  # a tablet may well be closed while the daemon is stopped
            words = transport.trouble or _ABSENT[config.panel.kind]
            yield Finding(WARNING if words == NO_TABLET else FAILED, "panel", words)
        yield from check_switch(config, hello, lines)


def _transport(config: Config, stack: contextlib.ExitStack) -> Transport | None:
    if config.panel.kind == "serial":
        return SerialTransport(config.panel.port, config.panel.baud)
    if config.panel.kind == "mqtt":
        link = BrokerLink(config.mqtt, config.name, lambda words: None, announce=False)
        link.start()
        stack.callback(link.stop)
        return MqttTransport(link)
    return None


def _heard(lines: Lines, seconds: float) -> Iterator[tuple[object, float]]:
    deadline_s = time.monotonic() + seconds
    with contextlib.suppress(queue.Empty):
        while (left_s := deadline_s - time.monotonic()) > 0:
            line, arrival_s = lines.get(timeout=left_s)
            yield parse(line), arrival_s


def _greet(transport: Transport, lines: Lines) -> Hello | None:
    for _ in range(round(_GREETING_S / _HELLO_EVERY_S)):
        transport.send("hello")
        for message, _ in _heard(lines, _HELLO_EVERY_S):
            if isinstance(message, Hello):
                return message
    return None


def _ping(transport: Transport, lines: Lines, hello: Hello) -> list[float | None]:
    """Each round trip, or None for one that was not answered."""
    trips_s: list[float | None] = []
    while len(trips_s) < _PINGS and trips_s.count(None) <= _MOST_UNANSWERED:
        number, sent_s = len(trips_s), time.monotonic()
        transport.send(f"ping {number} {hello.boot}")
        answers_s = (at_s for pong, at_s in _heard(lines, _PING_S) if isinstance(pong, Pong) and pong.number == number)
        trips_s.append(next((at_s - sent_s for at_s in answers_s), None))
    return trips_s


def judge_round_trips(trips_s: list[float | None]) -> Finding:
    answered_s = [trip_s for trip_s in trips_s if trip_s is not None]
    fix = "Check its cable, or bring it nearer to the Wi-Fi and turn off its power saving."
    if (unanswered := len(trips_s) - len(answered_s)) > _MOST_UNANSWERED:
        return Finding(FAILED, "panel", f"{unanswered} of {len(trips_s)} pings were not answered. {fix}")
    usual_s = statistics.median(answered_s)
    words = f"A round trip takes {1000 * usual_s:.1f} ms, and {1000 * max(answered_s):.1f} at worst"
    if usual_s < _SLOW_S and not unanswered:
        return Finding(OK, "panel", f"{words}.")
    return Finding(WARNING if usual_s < _TOO_SLOW_S else FAILED, "panel", f"{words}; {unanswered} were lost. {fix}")


def _check_size(config: Config, hello: Hello) -> Iterator[Finding]:
    check, cells = "panel size", f"the panel's {hello.capacity} cells"
    for name, items in config.menus.items():
        if max(FEWEST_CELLS, len(items)) > hello.capacity:
            yield Finding(FAILED, check, f"The menu {name} does not fit {cells}. Split it, or use a larger panel.")
    if has_speller(config.menus) and not can_spell(hello.capacity, "text" in hello.features):
        yield Finding(WARNING, check, f"The speller does not fit {cells}. Use a tablet or a 6×6 panel, or remove it.")
