"""A bed's short step ends, whatever happens meanwhile. The broker is a real mosquitto."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from p300d.config.problems import ConfigError
from p300d.menus import Command, Fate
from tests.support.configs import ROOT, item, parsed
from tests.support.devices import lines
from tests.support.home import Room
from tests.support.house import House
from tests.support.mosquitto import Subscriber
from tests.support.waiting import free_port, wait_until

BED = "bed/cover/head/command"
STEP = parsed(item("home", "Up", 'esphome = "bed/cover/head"', 'action = "open"', "stop_after_s = 0.5"))
SHORT = STEP.menus["home"][0].command
LONG = replace(SHORT, stop_after_s=600)
MOVES_AND_WAITS = """
import pathlib, sys
from tests.home.test_steps import LONG, STEP, Room
room = Room(sys.argv[2], listen="127.0.0.1:" + sys.argv[3]).__enter__().wait_well()
room.home.resume_steps(pathlib.Path(sys.argv[1]), STEP.menus)
input("ready\\n")
room.choose("up", LONG)
input()
"""


class Moving(subprocess.Popen):
    """A process of p300d that can be killed in the middle of a step."""

    def __init__(self, state_dir, broker, port):
        command = [sys.executable, "-c", MOVES_AND_WAITS, state_dir, broker, str(port)]
        super().__init__(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)

    @contextlib.contextmanager
    def bed(self, port):
        assert self.stdout.readline() == b"ready\n"
        with Subscriber(port, BED) as bed:
            self.stdin.write(b"\n")
            assert [each.text for each in bed.wait_for(BED)] == ["OPEN"]
            yield bed


def test_it_is_stopped_after_its_time_and_the_stop_is_not_retained(broker, room, seen):
    assert room.choose("up", SHORT) is Fate.SENT
    move, stop, *_ = seen.wait_for(BED, 3)
    assert seen.texts(BED) == ["OPEN", "STOP", "STOP"] and stop.arrived_s - move.arrived_s > 0.25
    with Subscriber(broker.port, BED) as later:
        later.catch_up()
        assert not later.messages


def test_the_broker_stops_it_if_p300d_is_killed(tmp_path, broker):
    with Moving(tmp_path, broker.address, broker.port) as daemon, daemon.bed(broker.port) as bed:
        daemon.kill()
        assert bed.wait_for(BED, 2)[1].text == "STOP"


def test_the_broker_stops_it_if_p300d_is_cut_off(proxy, far_room, seen):
    assert far_room.choose("up", LONG) is Fate.SENT
    proxy.stall()
    assert seen.wait_for(BED, 2)[1].text == "STOP"


def join_late(port, room):
    """Return what a bed hears that joins the broker only after p300d has sent a stop to it."""
    with Subscriber(port, BED) as sooner:
        sooner.wait_for(BED)
    room.sync()
    with Subscriber(port, BED) as bed:
        return bed.wait_for(BED)[0].text


def test_it_is_stopped_though_it_is_slow_to_join_a_broker_that_went_and_is_back(broker, room, seen):
    assert room.choose("up", LONG) is Fate.SENT
    seen.wait_for(BED)
    broker.stop()
    broker.start()
    assert join_late(broker.port, room) == "STOP"


def test_the_embedded_mosquitto_stops_it_as_it_dies_with_p300d(tmp_path):
    port = free_port()
    with Moving(tmp_path, "embedded", port) as daemon, daemon.bed(port) as bed:
        daemon.kill()
        assert bed.wait_for(BED, 2)[1].text == "STOP"


def test_it_is_stopped_at_the_next_start_if_the_broker_died_too(tmp_path, monkeypatch):
    monkeypatch.setenv("P300D_MOSQUITTO", "no-such-program")  # The broker then runs inside p300d.
    port = free_port()
    with Moving(tmp_path, "embedded", port) as daemon, daemon.bed(port) as bed:
        daemon.kill()
        wait_until(lambda: not bed.subscribed.is_set())
        assert bed.texts(BED) == ["OPEN"]
    with Room("embedded", listen=f"127.0.0.1:{port}") as room:
        room.home.resume_steps(tmp_path, STEP.menus)
        assert join_late(port, room.wait_well()) == "STOP"


def test_a_step_that_ended_well_or_long_ago_is_not_stopped_at_the_next_start(tmp_path, broker, seen):
    state_dir = tmp_path / "state"
    state_dir.mkdir()
    with Room(broker.address) as room:
        room.home.resume_steps(state_dir, STEP.menus)
        assert room.wait_well().choose("up", LONG) is Fate.SENT
        (mark,) = state_dir.iterdir()
    assert not mark.exists()
    seen.wait_for(BED, 3)
    mark.touch()
    os.utime(mark, (time.time() - 3600,) * 2)
    with Room(broker.address) as room:
        room.wait_well().home.resume_steps(state_dir, STEP.menus)
    seen.catch_up()
    assert seen.texts(BED) == ["OPEN", "STOP", "STOP"]


def test_a_repeated_stop_does_not_cut_the_next_step_short(broker, room):
    assert room.choose("up", LONG) is Fate.SENT
    broker.stop()
    broker.start()
    with Subscriber(broker.port) as seen:
        seen.wait_for(BED)
        assert room.choose("up", LONG) is Fate.SENT
        # Another cover's step outlasts two repeats.
        assert (
            room.choose("down", Command("blind", "DOWN", stop_after_s=2.5, stop=Command("blind", "STOP"))) is Fate.SENT
        )
        seen.wait_for("blind", 2)
        assert seen.texts(BED)[-1] == "OPEN"


def test_the_daemon_stops_it_after_a_crash_that_the_broker_did_not_outlive(tmp_path):
    menu = item("home", "Up", 'esphome = "bed/cover/head"', 'action = "open"', "stop_after_s = 10", "confirm = false")
    with House(tmp_path, menu=menu + item("home", "Other")) as house:
        house.choose("up")
        house.stop(signal.SIGKILL)
        house.broker.stop()
        house.broker.start()
        with Subscriber(house.broker.port, BED) as bed:
            house.start()
            assert bed.wait_for(BED, timeout_s=60)[0].text == "STOP"


def test_it_is_stopped_at_once_when_p300d_ends(broker, seen):
    with Room(broker.address) as room:
        assert room.wait_well().choose("up", LONG) is Fate.SENT
    seen.catch_up()
    assert seen.texts(BED)[:2] == ["OPEN", "STOP"]


def test_one_that_comes_too_late_sends_nothing(room, seen):
    assert room.choose("up", SHORT, age_s=1.5) is Fate.UNSENT
    room.home.stop()
    seen.catch_up()
    assert not seen.on(BED)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"topic": "a", "payload": "UP"}, "stop_payload"),
        ({"zigbee2mqtt": "a"}, "for a cover"),
        ({"zigbee2mqtt": "a", "position": 40}, "for a cover"),
        ({"entity": "lock.a", "action": "open"}, "for a cover"),
        ({"tasmota": "a", "action": "open", "stop_payload": "X"}, "only for a topic"),
    ],
)
def test_a_step_that_could_not_be_stopped_is_refused(keys, words):
    with pytest.raises(ConfigError, match=words):
        parsed(item("home", "Up", *lines(keys | {"stop_after_s": 2})))
