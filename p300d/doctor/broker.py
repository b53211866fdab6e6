"""Checks the broker, and reads what a running daemon has told it."""

import contextlib
import json
import secrets
import select
import time
from collections.abc import Iterator

from p300d.config.schema import Config
from p300d.doctor.eeg import judge_electrodes
from p300d.doctor.findings import CANNOT_HOLD, FAILED, OK, SKIPPED, WARNING, Finding
from p300d.errors import InputError
from p300d.home.connection import BrokerError, Connection
from p300d.home.embedded.mosquitto import OwnBroker, Port

_ECHO_S = 2.0


def check_broker(config: Config, stack: contextlib.ExitStack, *, running: bool) -> Iterator[Finding]:
    """An embedded broker that no daemon is serving runs until `stack` closes, so that a panel can use it."""
    host, port = config.mqtt.address
    try:
        if config.mqtt.embedded and (own_port := Port(config.mqtt, config.state_dir)).is_taken:
            raise own_port.refusal()
        if config.mqtt.embedded and not running:
            stack.callback(OwnBroker(config.mqtt).stop)
        round_trip_s, retained = _visit(config)
    except (BrokerError, InputError) as error:
        yield Finding(FAILED, "broker", str(error))
        return
    login = f"as {config.mqtt.username}" if config.mqtt.username else "without a user name"
    words = f"Logged in to {host}:{port} {login}"
    if round_trip_s is None:
        fix = f"Let this user read and write p300d/{config.name}/# in the broker's access list."
        yield Finding(FAILED, "broker", f"{words}, but a test message did not come back. {fix}")
        return
    yield Finding(OK, "broker", f"{words}; a message came back in {1000 * round_trip_s:.0f} ms.")
    if running:
        yield from _daemon_report(retained)


def _visit(config: Config) -> tuple[float | None, dict[str, bytes]]:
    """Return a test message's round trip, and the daemon's retained messages by the last word of their topics."""
    prefix, token = f"p300d/{config.name}/", secrets.token_hex(8)
    connection = Connection(config.mqtt, f"p300d{token}", prefix, None)
    retained: dict[str, bytes] = {}
    subscription = sent_s = None
    try:
        while sent_s is None or time.monotonic() < sent_s + _ECHO_S:
            messages, answered = connection.exchange()  # raises once the broker has been silent for too long
            for message in messages:  # retained ones come before the echo
                if message.payload == token.encode() and sent_s:
                    return time.monotonic() - sent_s, retained
                retained[message.topic.removeprefix(prefix)] = bytes(message.payload)
            if connection.accepted and subscription is None:
                subscription = connection.subscribe(prefix + name for name in ("status", "availability", "probe"))
            elif subscription in answered:
                sent_s = time.monotonic()
                connection.publish(prefix + "probe", token.encode())
            if not connection.buffered:
                with contextlib.suppress(ValueError):  # The socket is closed, which the next exchange reports.
                    select.select([connection.socket], [], [], 0.1)
        return None, retained
    finally:
        with contextlib.suppress(OSError):
            connection.close()


def _daemon_report(retained: dict[str, bytes]) -> Iterator[Finding]:
    try:
        status = json.loads(retained["status"])
        faults, quality, words = dict(status["faults"]), dict(status["quality"]), str(status["words"])
    except (KeyError, TypeError, ValueError, RecursionError):
        status = None
    if status is None or retained.get("availability") != b"online":
        fix = "If the config has changed, reload it; else see its log: journalctl -u p300d"
        yield Finding(FAILED, "daemon", f"It is running, but is not online on this broker. {fix}")
        return
    for source, fault in faults.items():
        yield Finding(FAILED, str(source), f"The daemon reports: {fault}")
    if not faults:
        yield Finding(OK, "daemon", f"It reports no fault: {words}")
    if isinstance(switch := status.get("switch"), dict) and switch.get("works"):
        yield Finding(OK, "switch", f"Presses since the daemon started: {switch.get('presses')}.")
    if isinstance(switch, dict) and switch.get("can_hold") is False:
        yield Finding(WARNING, "switch", CANNOT_HOLD)
    if quality and "amplifier" not in faults:
        yield from judge_electrodes(quality)
    elif status.get("eeg", True):
        yield Finding(SKIPPED, "electrodes", "The daemon has no signal to judge them by.")
