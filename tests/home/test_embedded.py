import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import psutil
import pytest
from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.publish import single

from p300d.config.schema import MqttSettings
from p300d.home.embedded import amqtt_broker as embedded
from p300d.home.embedded import mosquitto
from p300d.home.embedded.device_lists import DeviceLists
from p300d.home.embedded.listening import PACKET_LIMIT_BYTES
from p300d.home.embedded.mosquitto import Port
from p300d.menus import Fate
from p300d.storage.folder import StateFolder
from p300d.storage.formats import ANNOUNCEMENTS
from tests.support.disks import full, mounted
from tests.support.home import DOOR, Room
from tests.support.house import House
from tests.support.mosquitto import Subscriber
from tests.support.waiting import free_port, wait_until

AT = "p300d/bedroom/"
LOGIN = ("ann", "a secret")


@pytest.fixture(autouse=True, params=["mosquitto", "no-such-program"])
def has_mosquitto(request, monkeypatch):
    monkeypatch.setenv("P300D_MOSQUITTO", request.param)
    return request.param == "mosquitto"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def host(port):
    with Room("embedded", listen=f"127.0.0.1:{port}", username=LOGIN[0], password=LOGIN[1]) as running:
        yield running.wait_well()


def test_it_carries_commands_controls_and_the_goodbye_then_frees_its_port(port):
    for _ in range(2):
        with Room("embedded", listen=f"127.0.0.1:{port}") as room:
            room.wait_well()
            with Subscriber(port) as seen:
                assert room.choose() is Fate.SENT
                seen.publish(AT + "control", "pause")
                assert wait_until(lambda: room.controls) == ["pause"]
                assert seen.texts(DOOR.topic) == ["OPEN"]
                room.link.stop()
                wait_until(lambda: seen.texts(AT + "availability")[-1] == "offline")
        assert room.faults == [""]


@pytest.mark.parametrize("login", [None, ("ann", "wrong"), ("bob", "a secret"), ("ann", None)])
def test_it_refuses_a_wrong_login(host, port, login, caplog):
    given = {"username": login[0], "password": login[1] or ""} if login else {}
    with Room(f"127.0.0.1:{port}", announce=False, **given) as stranger:
        stranger.wait_fault("refused the login")
    assert host.choose() is Fate.SENT
    assert "secret" not in caplog.text


def test_it_keeps_no_command_for_a_device_that_is_away(host, port):
    with Subscriber(port, DOOR.topic, login=LOGIN, qos=1, session="lock"):
        pass
    host.sync()
    assert host.choose() is Fate.SENT
    with Subscriber(port, DOOR.topic, login=LOGIN, qos=1, session="lock") as lock:
        lock.catch_up()
        assert not lock.on(DOOR.topic)


@contextlib.contextmanager
def remembering(folder, address):
    """A room as the daemon sets it up, with its state in `folder`."""
    state, room = StateFolder(), Room("embedded", listen=address)
    state.use(folder)
    lists = DeviceLists(state.store.read(ANNOUNCEMENTS), partial(state.store.keep, ANNOUNCEMENTS))
    room.link.remember_in(folder, lists)
    with contextlib.closing(state), room:
        yield room


def test_a_port_that_another_broker_has_held_is_never_taken_until_told(broker, tmp_path, monkeypatch):
    tries, host = [], Port.host
    monkeypatch.setattr(Port, "host", lambda port: tries.append(port) or host(port))
    monkeypatch.setattr("p300d.home.broker.RETRY_S", (0.05,))
    with remembering(tmp_path / "state", broker.address) as room:
        room.wait_fault(f"port {broker.port} is in use")
        assert room.choose() is Fate.UNSENT
        broker.stop()
        tries.clear()
        wait_until(lambda: len(tries) >= 3)
        assert not room.link.up
        broker.start()
    broker.stop()
    with remembering(tmp_path / "state", broker.address) as room:  # as at a boot, before the other is up
        room.wait_fault("gone for good")
        assert not room.link.up
        Path(room.fault.rpartition("delete ")[2].rstrip(".")).unlink()
        assert room.wait_well().choose() is Fate.SENT


def test_a_port_that_the_doctor_has_borrowed_is_taken_once_free(port):
    borrowed = mosquitto.OwnBroker(MqttSettings(listen=f"127.0.0.1:{port}"))
    with Room("embedded", listen=f"127.0.0.1:{port}") as room:
        room.wait_fault(f"port {port} is in use")
        borrowed.stop()
        assert room.wait_well().choose() is Fate.SENT


def test_zigbee_lists_outlast_a_restart_without_a_second_write_and_commands_do_not(tmp_path, port):
    devices, file = json.dumps([{"friendly_name": f"Lámpara {n}"} for n in range(5000)]), tmp_path / ANNOUNCEMENTS.name
    with remembering(tmp_path, f"127.0.0.1:{port}") as room:
        room.wait_well()
        for topic, payload in {"bridge/devices": devices, "bridge/state": "online", "door/set": "[]"}.items():
            single(f"zigbee2mqtt/{topic}", payload, qos=1, retain=True, hostname="127.0.0.1", port=port)
        written = wait_until(lambda: file.exists() and file.stat().st_mtime_ns)
    with remembering(tmp_path, f"127.0.0.1:{port}") as room:
        room.wait_well()
        with Subscriber(port, "zigbee2mqtt/#") as seen:
            seen.catch_up()
        assert [(each.topic, each.text) for each in seen.messages] == [("zigbee2mqtt/bridge/devices", devices)]
    assert file.stat().st_mtime_ns == written


def version_5_login(port):
    answers, client = [], Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5, reconnect_on_failure=False)
    client.on_connect = lambda _client, _data, _flags, code, _more: answers.append(str(code))
    client.connect("127.0.0.1", port)
    return wait_until(lambda: (client.loop(0.05), answers)[1])[0]


@pytest.mark.parametrize("has_mosquitto", ["mosquitto"], indirect=True)
def test_a_mosquitto_that_is_refused_its_config_is_quoted_and_tried_again(tmp_path, port, monkeypatch):
    program, real = tmp_path / "confined", shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
    program.write_text(f'#!/bin/sh\n[ -e {tmp_path}/allowed ] && exec {real} "$@"\nexec {real} -c {tmp_path}/hidden\n')
    program.chmod(0o700)
    monkeypatch.setenv("P300D_MOSQUITTO", str(program))
    monkeypatch.setattr(mosquitto, "TRIES_MOSQUITTO_EVERY_S", 0.5)
    with Room("embedded", listen=f"127.0.0.1:{port}") as room:
        assert room.wait_well().choose() is Fate.SENT and version_5_login(port) == "Unsupported protocol version"
        assert "Unable to open config file" in room.link.advice and "Install" not in room.link.advice
        (tmp_path / "allowed").touch()
        wait_until(lambda: any(room.faults))
        assert room.wait_well().choose() is Fate.SENT and version_5_login(port) == "Success" and not room.link.advice


@pytest.mark.parametrize("has_mosquitto", ["mosquitto"], indirect=True)
def test_mosquitto_starts_on_a_wholly_full_card(tmp_path, port, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(card := tmp_path / "card"))
    with mounted(card), full(card), Room("embedded", listen=f"127.0.0.1:{port}") as room:
        assert room.wait_well().choose() is Fate.SENT and version_5_login(port) == "Success"


@pytest.mark.parametrize("sent", [b"", b"GET / HTTP/1.1\r\n\r\n", b"\x10\xff\xff\xff\xff\xff"])
def test_a_client_that_never_logs_in_is_dropped(host, port, sent, monkeypatch, has_mosquitto):
    if has_mosquitto and sent[:1] != b"\x10":
        pytest.skip("mosquitto waits 90 s for a login")
    monkeypatch.setattr(embedded, "LOGIN_S", 0.1)
    with socket.create_connection(("127.0.0.1", port), timeout=30) as stranger:
        stranger.sendall(sent)
        with contextlib.suppress(ConnectionResetError):
            assert stranger.recv(100) == b""
    assert host.choose() is Fate.SENT


def test_a_device_that_returns_is_not_called_offline_afterwards(host, port):
    def device():
        client = Client(CallbackAPIVersion.VERSION2, "lamp", reconnect_on_failure=False)
        client.username_pw_set(*LOGIN)
        client.will_set("lamp/availability", "offline")
        client.connect("127.0.0.1", port)
        wait_until(lambda: client.loop(0.05) or client.is_connected())
        client.publish("lamp/availability", "online")
        return client

    with Subscriber(port, "lamp/#", login=LOGIN) as seen:
        before_power_cut = device()
        seen.wait_for("lamp/availability")
        after = device()
        seen.wait_for("lamp/availability", 3)
        assert seen.texts("lamp/availability") == ["online", "offline", "online"]
        assert before_power_cut.socket().recv(1) == b""
        after.disconnect()


def test_a_control_from_a_client_that_leaves_at_once_arrives(host, port):
    for _ in range(10):
        single(AT + "control", "pause", hostname="127.0.0.1", port=port, auth={"username": "ann", "password": LOGIN[1]})
    wait_until(lambda: len(host.controls) == 10, what=lambda: host.controls)


def test_a_huge_packet_costs_only_its_own_connection(host, port):
    dropped = []
    sender = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    sender.username_pw_set(*LOGIN)
    sender.on_connect = lambda *_: sender.publish("test/huge", bytes(PACKET_LIMIT_BYTES + 1))
    sender.on_disconnect = lambda *_: dropped.append(True)
    sender.connect("127.0.0.1", port)
    wait_until(lambda: sender.loop(0.05) and dropped)
    assert host.choose() is Fate.SENT
    assert host.faults == [""]


def test_amqtt_is_imported_only_when_used():
    code = "import sys, p300d.home.outlet; sys.exit('amqtt' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_client_gets_only_the_retained_messages_it_asked_for(host, port):
    with Subscriber(port, login=LOGIN), Subscriber(port, AT + "availability", login=LOGIN) as narrow:
        host.home.status({"state": "asleep"})
        host.sync()
        with Subscriber(port, "lamp/set", login=LOGIN) as lamp:
            lamp.catch_up()
            assert not lamp.messages
        assert narrow.texts(AT + "availability") == ["online"]


def test_a_changed_password_file_does_not_lock_the_daemon_out_of_its_own_broker(tmp_path):
    (secret := tmp_path / "password").write_text("old")
    login = {"listen": f"127.0.0.1:{free_port()}", "username": "p300d"}
    with Room("embedded", password_file=secret, **login) as room:
        room.wait_well()
        secret.write_text("new")
        before = room.link._connection
        before.socket.shutdown(socket.SHUT_RDWR)
        wait_until(lambda: room.link._connection not in (before, None), what=lambda: room.faults)
        with Room(login["listen"], "other", username="p300d", password="old") as stranger:
            stranger.wait_fault("refused the login")


def test_version_5_is_served_or_else_refused_properly_with_a_fault_that_says_what_to_install(
    tmp_path, port, has_mosquitto
):
    with House(tmp_path, running=False) as house:
        house.write_config()
        own = f'listen = "127.0.0.1:{port}"'
        house.config_path.write_text(house.config_path.read_text().replace(f'broker = "{house.proxy.address}"', own))
        for _ in range(2):  # the port is free again after a kill
            house.start()
            house.wait(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0)
            assert version_5_login(port) == ("Success" if has_mosquitto else "Unsupported protocol version")
            with Subscriber(port) as seen:
                seen.wait_for(AT + "status")
                assert has_mosquitto or wait_until(lambda: "Install mosquitto" in seen.texts(AT + "status")[-1])
            house.stop(signal.SIGKILL)
            wait_until(lambda: socket.socket().connect_ex(("127.0.0.1", port)))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_a_mosquitto_that_dies_or_hangs_is_replaced(host, has_mosquitto, how):
    if not has_mosquitto:
        pytest.skip("amqtt is no process")
    (broker,) = [child for child in psutil.Process().children() if "p300d-broker-" in " ".join(child.cmdline())]
    broker.send_signal(how)
    wait_until(lambda: any(host.faults))
    assert host.wait_well().choose() is Fate.SENT
