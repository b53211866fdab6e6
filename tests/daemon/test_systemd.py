import os
import socket
import subprocess
import sys
import uuid

import pytest

from p300d.daemon import systemd
from p300d.daemon.systemd import Notifier


@pytest.fixture(params=["path", "abstract"])
def heard(request, tmp_path, monkeypatch):
    """Stands where systemd would; calling it gives the datagrams since the last call."""
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    address = "notify" if request.param == "path" else f"@p300d-test-{uuid.uuid4().hex}"
    monkeypatch.setenv("NOTIFY_SOCKET", address)
    monkeypatch.setenv("WATCHDOG_USEC", "8000000")
    monkeypatch.delenv("WATCHDOG_PID", raising=False)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(address.replace("@", "\0"))
        manager.setblocking(False)

        def drain():
            try:
                return [manager.recv(4096).decode(), *drain()]
            except BlockingIOError:
                return []

        yield drain


def test_the_life_cycle(heard):
    notifier = Notifier()
    notifier.ready()
    notifier.status("Asleep\nREADY=1")
    notifier.status("Asleep\nREADY=1")
    notifier.reloading()
    notifier.stopping()
    ready, status, reloading, stopping = heard()
    assert (ready, status, stopping) == ("READY=1", "STATUS=Asleep READY=1", "STOPPING=1")
    assert reloading.startswith("RELOADING=1\nMONOTONIC_USEC=")


def test_the_watchdog_is_fed_four_times_a_period(heard, monkeypatch):
    notifier = Notifier()
    for pass_s in range(64):
        monkeypatch.setattr(systemd.time, "monotonic", lambda pass_s=pass_s: pass_s / 8)
        notifier.alive()
    assert heard() == ["WATCHDOG=1"] * 4


def test_another_process_s_watchdog_is_not_fed(heard, monkeypatch):
    monkeypatch.setenv("WATCHDOG_PID", str(os.getpid() + 1))
    Notifier().alive()
    assert not heard()


def test_a_manager_that_does_not_read_blocks_nothing_and_gets_the_status_later(heard):
    notifier = Notifier()
    for _ in range(900):
        notifier.ready()
    notifier.status("Paused")
    received = heard()
    notifier.status("Paused")
    assert (received + heard()).count("STATUS=Paused") == 1


@pytest.mark.parametrize(("is_journal", "expected"), [(True, "<4>one\n<4>two\n"), (False, "one\ntwo\n")])
def test_without_systemd_python_lines_carry_priorities_only_into_the_journal(tmp_path, is_journal, expected):
    code = (
        "import logging, sys; sys.modules['systemd'] = None; from p300d.daemon.systemd import log_to_journal;"
        "log_to_journal(); logging.getLogger('p300d').warning('one\\ntwo')"
    )
    with (tmp_path / "stderr").open("w") as stderr:
        stream = os.fstat(stderr.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino + (not is_journal)}"}
        subprocess.run([sys.executable, "-c", code], stderr=stderr, env=environment, check=True)
    assert (tmp_path / "stderr").read_text() == expected
