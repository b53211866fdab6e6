"""Runs the embedded broker: a mosquitto of our own, which lives and dies with the daemon."""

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
from typing import TYPE_CHECKING

from p300d.config.schema import MqttSettings
from p300d.errors import InputError
from p300d.files import reason, write_atomically
from p300d.home.connection import CONNECT_S, BrokerError
from p300d.home.embedded.listening import (
    MOST_CLIENTS,
    PACKET_LIMIT_BYTES,
    PortInUse,
    bind,
    first_password,
    free_address,
    is_marked,
    marking,
)

if TYPE_CHECKING:
    from p300d.home.embedded.amqtt_broker import EmbeddedBroker

log = logging.getLogger(__name__)

TRIES_MOSQUITTO_EVERY_S = 30.0
_NEEDS_MOSQUITTO = "A device or Home Assistant speaks MQTT 5, which the built-in broker can serve only with mosquitto."
_IF_REFUSED = "If AppArmor keeps it from its config, run the system's mosquitto, and name that in [mqtt] broker."
_START_S, _STOP_S, _GOODBYE_S = 5.0, 2.0, 0.05
_READS_PASSWORD_EVERY_S = 1.0
_SHARED_MEMORY = "/dev/shm"
_HASH_ROUNDS = 101  # as mosquitto_passwd's own
# Left behind by a daemon that was killed, it would hold the port against the next. So it is run with
# prctl(PR_SET_PDEATHSIG, SIGTERM). setpriv could do that, but makes calls that the systemd unit forbids. At that signal
# mosquitto still publishes its clients' last wills, and one of those may be the stop of a bed.
_DIE_WITH_PARENT = "import ctypes, os, sys; ctypes.CDLL(None).prctl(1, 15); os.execv(sys.argv[1], sys.argv[1:])"
_TETHER = (sys.executable, "-I", "-S", "-c", _DIE_WITH_PARENT)


class Port:
    """Keeps the embedded broker off a port that belongs to another, even while that one restarts or has yet to start.

    It remembers that the port is taken by an empty file in `folder`, or else until p300d ends.
    """

    def __init__(self, settings: MqttSettings, folder: Path | None = None) -> None:
        self._settings, self._number = settings, settings.listen_address[1]
        self._note = folder / f"port-{self._number}-is-taken" if folder else None
        self._unnoted = False

    @property
    def is_taken(self) -> bool:
        return self._unnoted or bool(self._note and os.path.lexists(self._note))

    def host(self) -> "OwnBroker":
        """Start the embedded broker unless the port is taken. This raises BrokerError or InputError."""
        if not self.is_taken:
            try:
                return OwnBroker(self._settings)
            except PortInUse:
                if is_marked(self._number) or not _answers(self._settings, CONNECT_S):
                    raise  # The port is ours, as the doctor's is, or else no server's.
                self._unnoted = True
        if self._unnoted and self._note:
            with contextlib.suppress(OSError):
                self._note.touch(0o600)
                self._unnoted = False
        raise self.refusal()

    def refusal(self) -> BrokerError:
        gone = f"delete {self._note}" if self._note and not self._unnoted else "restart p300d"
        return BrokerError(
            f"The built-in MQTT broker stays off: port {self._number} is in use by another broker, or was. To use that "
            f'one, set [mqtt] broker = "localhost:{self._number}". If it is gone for good, {gone}.'
        )


class OwnBroker:
    """Runs mosquitto, or else amqtt. Making one raises BrokerError or InputError, and that thread must outlive it."""

    def __init__(self, settings: MqttSettings) -> None:
        self._settings, self._tried_s = settings, time.monotonic()
        self._amqtt: EmbeddedBroker | None = None
        self._obstacle = ""  # why mosquitto cannot be had
        with contextlib.ExitStack() as stack:
            stack.enter_context(marking(settings.listen_address[1]))
            self._broker = self._mosquitto(settings) or self._fall_back()
            stack.callback(self._broker.stop)
            self.stop = stack.pop_all().close

    @property
    def advice(self) -> str:
        return f"{_NEEDS_MOSQUITTO} {self._obstacle}" if self._amqtt and self._amqtt.met_version_5 else ""

    def keep_up(self) -> bool:
        """Return False once the broker should be replaced: it has ended, or mosquitto is wanted and would now start."""
        if self.advice and time.monotonic() - self._tried_s >= TRIES_MOSQUITTO_EVERY_S:
            self._tried_s = time.monotonic()
            with contextlib.suppress(BrokerError, InputError, OSError):
                if trial := self._mosquitto(self._settings.model_copy(update={"listen": free_address()})):
                    trial.stop()
                    self.stop()
        return self._broker.keep_up()

    def _mosquitto(self, settings: MqttSettings) -> "Mosquitto | None":
        name = os.environ.get("P300D_MOSQUITTO", "mosquitto")
        obstacle = "Install mosquitto (sudo deploy/install.sh does)."
        if ":" in settings.username:
            obstacle = "That takes no colon in a user name. Change [mqtt] username."
        elif program := shutil.which(name, path=f"{os.environ.get('PATH', '')}:/usr/sbin"):
            try:
                return Mosquitto(program, settings)
            except ChildProcessError as error:
                obstacle = f"{program} did not start: {error}. {_IF_REFUSED}"
            except OSError as error:
                obstacle = f"That could not be started: {reason(error)}. Make room on the disk, or check the card."
            if obstacle != self._obstacle:
                log.warning("The built-in broker goes without mosquitto, and so without MQTT 5. %s", obstacle)
        self._obstacle = obstacle
        return None

    def _fall_back(self) -> "EmbeddedBroker":
        from p300d.home.embedded.amqtt_broker import EmbeddedBroker

        self._amqtt = EmbeddedBroker(self._settings)
        return self._amqtt


class Mosquitto:
    def __init__(self, program: str, settings: MqttSettings) -> None:
        self._settings, self._password, self._read_s = settings, first_password(settings), time.monotonic()
        # This explains itself if the port cannot be had. It does not listen, or a client would get in and be cut off.
        bind(*settings.listen_address).close()
        with contextlib.ExitStack() as stack:
            self._write_files(stack)
            self._process = subprocess.Popen(
                [*(_TETHER if sys.platform == "linux" else ()), program, "-c", self._folder / "mosquitto.conf"],
                env={name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"},  # That one is ours.
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                start_new_session=True,  # A terminal's Ctrl-C must leave it running, to carry our goodbye.
            )
            stack.enter_context(self._process)
            stack.callback(self._end)
            self._wait_until_listening()
            self._running = stack.pop_all()

    def keep_up(self) -> bool:
        """Say whether mosquitto still runs, and give it any changed password. A file that is empty changes nothing."""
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

    def _write_files(self, stack: contextlib.ExitStack) -> None:
        """Write mosquitto's files. They stay in memory under systemd, and go there elsewhere if the card is full."""
        for place in (os.environ.get("RUNTIME_DIRECTORY"), None, _SHARED_MEMORY):
            try:
                folder = tempfile.TemporaryDirectory(prefix="p300d-broker-", dir=place, ignore_cleanup_errors=True)
                self._folder = Path(stack.enter_context(folder))
                self._write_password()
                (self._folder / "mosquitto.conf").write_text(self._config())
                return
            except OSError:
                if place == _SHARED_MEMORY:
                    raise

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
        if os.geteuid() == 0:  # Mosquitto would otherwise become a user who cannot read its files.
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
            if _answers(self._settings, _START_S):
                return
            time.sleep(0.02)
        self._end()
        said = self._process.communicate()[1].decode(errors="replace").strip().partition("\n")[0]
        raise ChildProcessError(said[:200].rstrip(".") or f"exit code {self._process.returncode}")

    def _end(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_STOP_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def _answers(settings: MqttSettings, within_s: float) -> bool:
    with contextlib.suppress(OSError), socket.create_connection(settings.address, within_s):
        return True
    return False
