"""Runs a real mosquitto on loopback, and a client that watches it."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import threading
import time
import uuid
from pathlib import Path
from typing import NamedTuple

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.waiting import free_port, wait_until


class Mosquitto:
    """`users` maps names to passwords, `acl` is an access list's text, `tls` is (certificate, key).

    A restart keeps the port, forgets retained messages, and takes up changes to these attributes.
    """

    def __init__(self, folder, *, port=None, users=None, acl=None, tls=None):
        self.port = port or free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.users, self.acl, self.tls = users, acl, tls
        self.process = None
        self._folder = Path(folder) / f"mosquitto-{self.port}"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._log = self._folder / "log"

    @property
    def log(self):
        return self._log.read_text()

    def start(self):
        program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
        assert program, "mosquitto is not installed; `make tools` installs it"
        with self._log.open("w") as log:
            self.process = subprocess.Popen([program, "-c", self._configure()], stdout=log, stderr=log)
        wait_until(lambda: " running" in self.log or self.process.poll() is not None, what=lambda: self.log)
        assert self.process.poll() is None, self.log
        return self

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def _configure(self):
        lines = [
            f"user {getpass.getuser()}",  # root would otherwise become a user who cannot read this folder
            "set_tcp_nodelay true",
            f"allow_anonymous {'false' if self.users else 'true'}",
            f"listener {self.port} 127.0.0.1",
        ]
        if self.users:
            passwords = self._write("passwords", [f"{name}:{word}" for name, word in self.users.items()])
            subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
            lines.append(f"password_file {passwords}")
        if self.acl:
            lines.append(f"acl_file {self._write('acl', [self.acl])}")
        if self.tls:
            lines += [f"certfile {self.tls[0]}", f"keyfile {self.tls[1]}"]
        return self._write("mosquitto.conf", lines)

    def _write(self, name, lines):
        path = self._folder / name
        path.write_text("\n".join(lines) + "\n")
        path.chmod(0o600)
        return path

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Message(NamedTuple):
    topic: str
    payload: bytes
    retain: bool
    arrived_s: float

    @property
    def text(self):
        return self.payload.decode()

    def json(self):
        return json.loads(self.payload)


class Subscriber:
    """It is subscribed once entered, and again whenever the broker comes back. `login` is (user, password)."""

    def __init__(self, port, topic="#", *, login=None, ca_file=None, qos=0, session=""):
        self.messages = []
        self.subscribed = threading.Event()
        self._port = port
        self._fence = f"fence/{uuid.uuid4().hex}"
        self._fenced = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2, session, clean_session=not session)
        client.reconnect_delay_set(0.05, 0.05)
        client.on_socket_open = lambda _c, _d, opened: opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_connect = lambda *_: client.subscribe([(topic, qos), (self._fence, 0)])
        client.on_subscribe = lambda *_: self.subscribed.set()
        client.on_disconnect = lambda *_: self.subscribed.clear()
        client.on_message = self._on_message
        if login:
            client.username_pw_set(*login)
        if ca_file:
            client.tls_set(str(ca_file))

    def _on_message(self, _client, _data, message):
        if message.topic == self._fence:
            self._fenced.set()
        elif not message.topic.startswith("fence/"):
            self.messages.append(Message(message.topic, message.payload, bool(message.retain), time.monotonic()))

    def on(self, topic):
        return [message for message in list(self.messages) if message.topic == topic]

    def texts(self, topic):
        return [message.text for message in self.on(topic)]

    def wait_for(self, topic, count=1, timeout_s=30.0):
        """Return the messages on `topic`, once there are `count` of them."""
        wait_until(lambda: len(self.on(topic)) >= count, timeout_s, lambda: f"{topic} in {self.messages[-20:]}")
        return self.on(topic)

    def publish(self, topic, payload, retain=False):
        """Returns once the broker has it."""
        wait_until(self.subscribed.is_set)
        sent = self._client.publish(topic, payload, qos=1, retain=retain)
        wait_until(sent.is_published)

    def catch_up(self):
        """Returns once all that the broker has received so far is in `messages`: for showing that nothing came."""
        self._fenced.clear()
        self.publish(self._fence, "")
        wait_until(self._fenced.is_set)

    def __enter__(self):
        self._client.connect("127.0.0.1", self._port)
        self._client.loop_start()
        try:
            wait_until(self.subscribed.is_set, what="the subscription")
        except AssertionError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()
