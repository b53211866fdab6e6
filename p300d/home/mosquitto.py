"""The embedded broker: a mosquitto of our own, which lives and dies with the daemon."""

import base64
import contextlib
import hashlib
import logging
import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Protocol

from p300d.config.schema import MqttSettings
from p300d.errors import InputError
from p300d.files import write_atomically
from p300d.home.listening import MOST_CLIENTS, PACKET_LIMIT_BYTES, first_password, listen

log = logging.getLogger(__name__)

_START_S, _STOP_S, _GOODBYE_S = 5.0, 2.0, 0.05
_READS_PASSWORD_EVERY_S = 1.0
_HASH_ROUNDS = 101  # as mosquitto_passwd's own
# Left behind by a daemon that was killed, it would hold the port against the next. So it is run with
# prctl(PR_SET_PDEATHSIG, SIGKILL). setpriv could do that, but makes calls that the systemd unit forbids.
_DIE_WITH_PARENT = "import ctypes, os, sys; ctypes.CDLL(None).prctl(1, 9); os.execv(sys.argv[1], sys.argv[1:])"
_TETHER = (sys.executable, "-I", "-S", "-c", _DIE_WITH_PARENT)


class Hosted(Protocol):
    @property
    def advice(self) -> str: ...

    def keep_up(self) -> bool: ...

    def stop(self) -> None: ...


def host_broker(settings: MqttSettings) -> Hosted:
    """Raises BrokerError or InputError. The thread that calls this must outlive the broker."""
    program = shutil.which(
        os.environ.get("P300D_MOSQUITTO", "mosquitto"), path=f"{os.environ.get('PATH', '')}:/usr/sbin"
    )
    if program and ":" not in settings.username:  # its password file cannot hold such a name
        try:
            return Mosquitto(program, settings)
        except OSError as error:
            log.warning("%s did not start, so the built-in broker lacks MQTT 5: %s", program, error)
    from p300d.home.embedded import EmbeddedBroker  # amqtt costs memory that most installations can spare

    return EmbeddedBroker(settings)


class Mosquitto:
    advice = ""

    def __init__(self, program: str, settings: MqttSettings) -> None:
        self._settings, self._password, self._read_s = settings, first_password(settings), time.monotonic()
        listen(*settings.listen_address).close()  # for its words, if the port cannot be had
        with contextlib.ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="p300d-broker-")))
            self._write_password()
            (self._folder / "mosquitto.conf").write_text(self._config())
            self._process = subprocess.Popen(
                [*(_TETHER if sys.platform == "linux" else ()), program, "-c", self._folder / "mosquitto.conf"],
                env={name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"},  # which is ours
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # so that a terminal's Ctrl-C leaves it to carry our goodbye
            )
            stack.callback(self._end)
            self._wait_until_listening()
            self._running = stack.pop_all()

    def keep_up(self) -> bool:
        """Whether it still runs. It takes up a changed password; a file that is empty for a moment changes nothing."""
        if time.monotonic() - self._read_s >= _READS_PASSWORD_EVERY_S:
            self._read_s = time.monotonic()
            with contextlib.suppress(InputError, OSError):
                if (password := self._settings.secret()) and password != self._password:
                    self._password = password
                    self._write_password()
                    self._process.send_signal(signal.SIGHUP)
        return self._process.poll() is None

    def stop(self) -> None:
        time.sleep(_GOODBYE_S)
        self._running.close()

    def _config(self) -> str:
        host, port = self._settings.listen_address
        lines = [
            f"listener {port} {host}",
            f"max_connections {MOST_CLIENTS}",
            f"max_packet_size {PACKET_LIMIT_BYTES}",
            "set_tcp_nodelay true",
            "log_dest none",
            f"password_file {self._folder / 'passwords'}" if self._settings.username else "allow_anonymous true",
        ]
        if os.geteuid() == 0:  # or it would become a user who cannot read its files
            lines.append(f"user {pwd.getpwuid(0).pw_name}")
        return "\n".join(lines) + "\n"

    def _write_password(self) -> None:
        salt = secrets.token_bytes(12)
        hashed = hashlib.pbkdf2_hmac("sha512", self._password.encode(), salt, _HASH_ROUNDS)
        entry = b"$7$%d$%b$%b" % (_HASH_ROUNDS, base64.b64encode(salt), base64.b64encode(hashed))
        write_atomically(self._folder / "passwords", b"%b:%b\n" % (self._settings.username.encode(), entry))

    def _wait_until_listening(self) -> None:
        until_s = time.monotonic() + _START_S
        while self._process.poll() is None and time.monotonic() < until_s:
            with contextlib.suppress(OSError), socket.create_connection(self._settings.address, _START_S):
                return
            time.sleep(0.02)
        raise ChildProcessError(f"exit code {self._process.poll()}")

    def _end(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_STOP_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
