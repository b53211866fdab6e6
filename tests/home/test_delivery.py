"""A door command chosen during a fault is never delivered afterwards."""

import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

from p300d.home.connection import SILENCE_S
from p300d.menus import Fate
from tests.support.home import DOOR
from tests.support.waiting import wait_until

AT = "p300d/bedroom/"


def nothing_came(room, seen):
    assert room.wait_well().choose("lamp", None) is Fate.SENT
    seen.catch_up()
    assert not seen.on(DOOR.topic)
    assert [message.json()["item"] for message in seen.on(AT + "selection")] == ["lamp"]


def test_without_a_fresh_echo_nothing_is_sent(proxy, far_room, seen):
    proxy.stall()
    assert far_room.choose() is Fate.UNSENT
    proxy.resume()  # passes on all that was written meanwhile
    nothing_came(far_room, seen)


def test_a_stall_just_after_the_echo_resets_the_connection(proxy, far_room, seen):
    proxy.stall(at=b"OPEN")
    assert far_room.choose() is Fate.UNSURE
    wait_until(lambda: proxy.resets)
    far_room.wait_fault("does not answer")
    proxy.resume()
    nothing_came(far_room, seen)


def test_a_command_is_not_queued_behind_a_full_socket(proxy, far_room, seen):
    proxy.stall()
    for _ in range(200):
        far_room.link.publish("test/filler", bytes(60_000))
    assert far_room.choose() is Fate.UNSENT
    far_room.wait_fault("does not answer")
    proxy.resume()
    nothing_came(far_room, seen)


def test_small_packets_are_not_held_back(room):
    assert room.link._connection.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


PAUSED_DAEMON = """
import os, signal, sys
from p300d.home.delivery import Delivery
from tests.support.home import Room
from tests.support.waiting import wait_until

send = Delivery.send_if_answered

def pause_then_send(delivery, connection, answered):
    if answered:  # the worst moment: the echo has come, and the command is next
        Delivery.send_if_answered = send
        signal.raise_signal(signal.SIGSTOP)
    send(delivery, connection, answered)

with Room(sys.argv[1]) as room:
    room.wait_well()
    Delivery.send_if_answered = pause_then_send
    door = room.choose()
    wait_until(lambda: any(room.faults))
    print(door, room.wait_well().choose("lamp", None), room.controls)
"""


def test_a_pause_between_choice_and_send_lets_nothing_out_and_nothing_stale_in(broker, seen):
    command = [sys.executable, "-c", PAUSED_DAEMON, broker.address]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, text=True) as daemon:
        try:
            wait_until(lambda: "T (stopped)" in Path(f"/proc/{daemon.pid}/status").read_text())
            seen.publish(AT + "control", "calibrate")
            resume_s = time.monotonic() + SILENCE_S
            wait_until(lambda: time.monotonic() > resume_s)
            daemon.send_signal(signal.SIGCONT)
            assert daemon.communicate(timeout=60)[0] == "Fate.UNSENT Fate.SENT []\n"
        finally:
            daemon.kill()
    seen.catch_up()
    assert not seen.on(DOOR.topic)
