"""Commands against the kernel's own retransmission, in a network namespace whose loopback goes down and up."""

import fcntl
import socket
import struct
import sys
import time
from pathlib import Path

import pytest

from p300d.home.connection import Connection
from p300d.menus import Fate
from tests.support.home import DOOR, Room
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.waiting import wait_until
from tests.system.cache import run

SIOCSIFFLAGS = 0x8914


@pytest.mark.parametrize(("daemon", "delivered"), [("running", "0"), ("frozen", "0"), ("frozen-unguarded", "1")])
def test_a_command_written_as_the_network_fails_does_not_arrive_when_it_returns(tmp_path, daemon, delivered):
    """The unguarded case shows that the kernel would deliver it late."""
    command = ["unshare", "--net", sys.executable, "-m", "tests.system.test_lost_packets", tmp_path, daemon]
    assert run(*command, cwd=Path(__file__).parents[2]).strip() == delivered


def loopback(up):
    with socket.socket() as handle:
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", up))


def wait_for_time(until_s):
    wait_until(lambda: time.monotonic() > until_s)


def count_deliveries(folder, daemon):
    assert socket.if_nameindex()[0][1] == "lo" and len(Path("/proc/net/tcp").read_text().splitlines()) == 1
    publish = Connection.publish

    def fail_then_publish(connection, topic, payload, retain=False):
        if topic == DOOR.topic:
            loopback(up=False)
        publish(connection, topic, payload, retain)
        if topic == DOOR.topic and daemon != "running":  # the link's thread stands still, as under SIGSTOP
            wait_for_time(chosen_s + 2.2)
            loopback(up=True)
            wait_for_time(chosen_s + 5)

    Connection.publish = fail_then_publish
    if daemon == "frozen-unguarded":
        Connection.limit_retransmission = lambda *_: None
    loopback(up=True)
    with Mosquitto(folder) as broker, Subscriber(broker.port, DOOR.topic) as lock, Room(broker.address) as room:
        room.wait_well()
        chosen_s = time.monotonic()
        assert room.choose() is Fate.UNSURE
        loopback(up=True)
        wait_for_time(chosen_s + 5)
        assert room.wait_well().choose("lamp", None) is Fate.SENT
        lock.catch_up()
        return len(lock.messages)


if __name__ == "__main__":
    print(count_deliveries(*sys.argv[1:]))
