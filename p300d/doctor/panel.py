"""Checks that the panel answers quickly, that the menus fit it, and that a real press of the switch arrives."""

import contextlib
import queue
import statistics
import threading
import time
from collections.abc import Iterator

from p300d.caregiver.announced import announcements
from p300d.config.schema import Config, SwitchSettings
from p300d.daemon.pages.server import NO_TABLET, TabletServer
from p300d.devices.button_families import can_hold, inputs_among, inputs_in
from p300d.devices.buttons import list_topics, words_announced
from p300d.doctor.findings import CANNOT_HOLD, FAILED, OK, SKIPPED, WARNING, Finding
from p300d.engine.access.hands.devices import AccessDevices
from p300d.engine.events import PanelReady
from p300d.engine.paradigms.layouts import FEWEST_CELLS
from p300d.engine.speller.speller import can_spell
from p300d.errors import InputError
from p300d.home.broker import BrokerLink
from p300d.home.button import Button
from p300d.menus import has_speller
from p300d.panel.mqtt import MqttTransport
from p300d.panel.protocol import Edge, Hello, Pong, parse
from p300d.panel.serial import SerialTransport
from p300d.panel.transport import Transport

_GREETING_S = 5.0  # an Arduino restarts when its port is opened, and a page takes a moment to reconnect
_HELLO_EVERY_S = 0.25
_PINGS, _PING_S, _MOST_UNANSWERED = 20, 1.0, 2
_SLOW_S, _TOO_SLOW_S = 0.1, 0.3  # flashes are sent about 0.3 s ahead
_PRESS_S, _BROKER_S, _LOOK_EVERY_S = 8.0, 3.0, 0.25
_WIRELESS = "wireless "  # This marks a motion of the wireless switch among the panel's lines.
_ABSENT = {
    "serial": "The panel does not answer. Check that it has the p300d firmware, and port and baud in [panel].",
    "mqtt": "No panel answers on the broker. Check that it is on, and uses this broker and this daemon's name.",
    "tablet": "The tablet does not answer. Bring the panel's page to the front, and keep the screen on.",
}

Lines = queue.SimpleQueue[tuple[str, float]]


def check_panel(config: Config) -> Iterator[Finding]:
    lines: Lines = queue.SimpleQueue()
    with contextlib.ExitStack() as stack:
        pages = TabletServer(config.state_dir, config.panel, None, panel=config.panel.kind == "tablet")
        transport: Transport = pages
        if config.panel.kind == "serial":
            transport = SerialTransport(config.panel.port, config.panel.baud)
        elif config.panel.kind == "mqtt":
            link = BrokerLink(config.mqtt, config.name, lambda words: None, announce=False)
            link.start()
            stack.callback(link.stop)
            transport = MqttTransport(link)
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
        yield from _check_switch(config, hello, lines)


def _heard(lines: Lines, seconds: float) -> Iterator[tuple[str, float]]:
    deadline_s = time.monotonic() + seconds
    with contextlib.suppress(queue.Empty):
        while (left_s := deadline_s - time.monotonic()) > 0:
            yield lines.get(timeout=left_s)


def _greet(transport: Transport, lines: Lines) -> Hello | None:
    for _ in range(round(_GREETING_S / _HELLO_EVERY_S)):
        transport.send("hello")
        for line, _ in _heard(lines, _HELLO_EVERY_S):
            if isinstance(message := parse(line), Hello):
                return message
    return None


def _ping(transport: Transport, lines: Lines, hello: Hello) -> list[float | None]:
    """Return the time of each round trip, or None for a ping that was not answered."""
    trips_s: list[float | None] = []
    while len(trips_s) < _PINGS and trips_s.count(None) <= _MOST_UNANSWERED:
        number, sent_s = len(trips_s), time.monotonic()
        transport.send(f"ping {number} {hello.boot}")
        messages = ((parse(line), at_s) for line, at_s in _heard(lines, _PING_S))
        answers_s = (at_s for pong, at_s in messages if isinstance(pong, Pong) and pong.number == number)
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


def _check_switch(config: Config, hello: Hello | None, lines: Lines) -> Iterator[Finding]:
    """Check switch access and direct selection. `lines` come from the panel that said `hello`."""
    access, topic = AccessDevices(config), config.switch.topic
    access.broker_works = True  # The broker has a check of its own.
    if hello:
        access.panel = PanelReady(hello.capacity, False, inputs=hello.features)
    if access.fault:
        yield Finding(FAILED, "switch", access.fault)
    if not access.can_press:
        return
    button = None
    with contextlib.ExitStack() as stack:
        if topic:
            words = _announced_words(config)
            yield from judge_announced(config.switch, words)
            link = BrokerLink(config.mqtt, config.name, lambda words: None, announce=False)
            button = Button(link, lambda move: lines.put((_WIRELESS + move.motion, 0.0)), lambda *condition: None)
            button.follow(config.switch)
            button.take_announced(words)
            subscribed = threading.Event()
            link.subscribe(link.prefix + "probe", lambda payload: subscribed.set())
            link.start()
            stack.callback(link.stop)
            link.wait_up(_BROKER_S)
            link.publish(link.prefix + "probe", "switch")  # It comes back only once the broker has our topics.
            subscribed.wait(_BROKER_S)
        yield Finding(SKIPPED, "switch", f"Press it once, within {_PRESS_S:g} s. Nothing will be chosen.")
        yield _await_press(_heard_with(button, lines), topic)


def _announced_words(config: Config) -> frozenset[str]:
    with contextlib.suppress(InputError):  # The broker has a check of its own.
        if list_topics(config.switch.topic):
            return words_announced(config.switch.topic, announcements(config))
    return frozenset()


def judge_announced(switch: SwitchSettings, words: frozenset[str]) -> Iterator[Finding]:
    """Say what is amiss with a wireless button that announces these words. Of one with none, nothing is known."""
    if not words:
        return
    inputs = inputs_among(words)
    lacking = [key for key in ("input", "second_input") if not inputs_in(getattr(switch, key)) <= set(inputs)]
    for key in lacking:
        fix = f"Set {key} in [switch] to one of: {', '.join(inputs)}." if inputs else f"Delete {key} in [switch]."
        yield Finding(FAILED, "switch", f'{switch.topic} has no button "{getattr(switch, key)}". {fix}')
    if "input" not in lacking and not can_hold(words, switch.input):
        yield Finding(WARNING, "switch", CANNOT_HOLD)


def _heard_with(button: Button | None, lines: Lines) -> Iterator[str]:
    """Yield the lines that come while a press is awaited. Some presses of a button are known only as time passes."""
    for _ in range(round(_PRESS_S / _LOOK_EVERY_S)):
        yield from (line for line, _ in _heard(lines, _LOOK_EVERY_S))
        if button:
            button.look_round(time.monotonic())


def _await_press(lines: Iterator[str], topic: str) -> Finding:
    is_down = False
    for line in lines:
        edge = parse(line)
        motion = ("down" if edge.is_down else "up") if isinstance(edge, Edge) else line.removeprefix(_WIRELESS)
        if motion in ("press", "hold") or (is_down and motion == "up"):
            return Finding(OK, "switch", f"A press came from {'the panel' if edge else topic}.")
        is_down |= motion == "down"
    if is_down:
        return Finding(FAILED, "switch", "It stays down. Move whatever lies on it, or use one that is normally open.")
    fix = f"its battery, and that this user may read {topic}" if topic else "its plug, or that it sends Space or Enter"
    return Finding(WARNING, "switch", f"No press came. If it was pressed, check {fix}.")
