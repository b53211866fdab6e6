import contextlib
import os
import stat

import pytest

from p300d.config.schema import AmplifierSettings, Config, Contact, MqttSettings
from p300d.decoding.model_file import save_model
from p300d.doctor import host
from p300d.doctor.broker import check_broker
from p300d.doctor.eeg import check_model, judge_electrodes, judge_loss
from p300d.doctor.findings import FAILED, OK, SKIPPED, WARNING
from p300d.doctor.panel import judge_round_trips
from p300d.home.connection import BrokerError
from p300d.home.embedded.mosquitto import Port
from p300d.simulation.brain import CHANNELS
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import free_port
from tests.support.world import calibrated_model


@contextlib.contextmanager
def unprivileged():
    """Root may open anything."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_port_that_may_not_be_opened_names_its_group():
    ours, theirs = os.openpty()
    try:
        port = os.ttyname(theirs)
        assert host.check_port("amplifier", port).grade == OK
        os.fchmod(theirs, stat.S_IRGRP | stat.S_IWGRP)
        if os.geteuid() == 0:
            os.fchown(theirs, 0, 20)  # dialout on Debian
        with unprivileged():
            finding = host.check_port("amplifier", port)
    finally:
        os.close(ours)
        os.close(theirs)
    assert finding.grade == FAILED
    assert "usermod -aG " in finding.words


def test_the_state_folder_and_secrets(tmp_path):
    def first(state_dir):
        return next(host.check_files(Config(state_dir=state_dir), tmp_path))

    secret = tmp_path / "secret"
    secret.touch(0o644)
    secret.chmod(0o644)
    assert first(tmp_path / "new" / "state").grade == OK
    assert "Correct state_dir" in first(secret / "state").words
    with unprivileged():
        assert "cannot write" in first("/etc/p300d-state").words
    tmp_path.chmod(0o755)
    config = Config(state_dir=tmp_path, mqtt=MqttSettings(username="a", password_file=secret))
    fixes = [finding.words.partition("Run: ")[2] for finding in host.check_files(config, tmp_path)]
    assert fixes == [f"chmod 700 {tmp_path}", f"chmod o-r {secret}"]
    config = Config(state_dir=tmp_path, contacts=(Contact(name="Ann", notify="json://127.0.0.1"),))
    assert f"chmod o-r {secret}" in list(host.check_files(config, secret))[-1].words


@pytest.mark.parametrize(("timer", "grade"), [("1\n", OK), ("16\n", WARNING), (None, SKIPPED)])
def test_the_latency_timer_is_found_behind_a_stable_name(timer, grade, tmp_path, monkeypatch):
    monkeypatch.setattr(host, "TTYS", tmp_path / "sys")
    (tmp_path / "stable").symlink_to(tmp_path / "ttyUSB3")
    (device := tmp_path / "sys" / "ttyUSB3" / "device").mkdir(parents=True)
    if timer:
        (device / "latency_timer").write_text(timer)
    finding = host.check_latency(str(tmp_path / "stable"))
    assert finding.grade == grade
    assert (f"sudo tee {device}/latency_timer" in finding.words) == (grade == WARNING)


@pytest.mark.parametrize(
    ("board", "driver", "grade"), [("cyton", "auto", OK), ("cyton", "brainflow", FAILED), ("unicorn", "auto", FAILED)]
)
def test_brainflow_is_missed_only_where_it_is_needed(board, driver, grade, monkeypatch):
    monkeypatch.setattr(host, "brainflow_trouble", lambda: "Wrong processor.")
    finding = host.check_brainflow(AmplifierSettings(board=board, driver=driver))
    assert (finding.grade, finding.words.endswith("Wrong processor.")) == (grade, True)


def test_the_model_is_held_against_the_montage(tmp_path):
    config = Config(state_dir=tmp_path)
    assert check_model(config, CHANNELS, 250).grade == WARNING
    assert "p300d calibrate" in check_model(config, ("E1", "E2"), 250).words
    (tmp_path / "models").mkdir()
    save_model(calibrated_model(), tmp_path / "models" / "0001.model")
    assert check_model(config, CHANNELS, 250).grade == OK
    needed = calibrated_model().channels[0]
    finding = check_model(config, tuple(name for name in CHANNELS if name != needed), 250)
    assert (finding.grade, f"needs the channels {needed}" in finding.words) == (FAILED, True)


def test_measures_are_graded():
    assert [judge_loss(lost, 1000).grade for lost in (0, 2, 20, 200)] == [OK, OK, WARNING, FAILED]
    trips = ([0.004] * 20, [0.004] * 19 + [None], [0.15] * 20, [0.4] * 20, [None] * 3)
    assert [judge_round_trips(trips_s).grade for trips_s in trips] == [OK, WARNING, WARNING, FAILED, FAILED]
    assert [finding.grade for finding in judge_electrodes({"Fz": "good", "Cz": "hum"})] == [OK, WARNING]
    assert "reference" in next(judge_electrodes({"Fz": "railed", "Cz": "railed"})).words


def visit(running=False, **mqtt):
    with contextlib.ExitStack() as stack:
        return list(check_broker(Config(name="ward", mqtt=MqttSettings(**mqtt)), stack, running=running))


def test_the_broker_login_and_access_list(tmp_path):
    acl = "user ward\ntopic readwrite p300d/ward/#"
    with Mosquitto(tmp_path, users={"ward": "hush", "other": "hush"}, acl=acl) as broker:
        (right,), (wrong,), (barred,) = (
            visit(broker=broker.address, username=user, password=password)
            for user, password in (("ward", "hush"), ("ward", "hushed"), ("other", "hush"))
        )
        absent = visit(True, broker=broker.address, username="ward", password="hush")[-1]
    assert (right.grade, wrong.grade, barred.grade, absent.grade) == (OK, FAILED, FAILED, FAILED)
    assert "refused the login" in wrong.words
    assert "access list" in barred.words
    assert "not online" in absent.words
    assert "hush" not in right.words + wrong.words + barred.words


def test_the_embedded_broker_is_tried(tmp_path):
    assert visit(listen=f"127.0.0.1:{free_port()}")[0].grade == OK
    with Mosquitto(tmp_path) as broker:
        assert "is in use" in visit(listen=broker.address)[0].words


@pytest.mark.parametrize("running", [False, True])
def test_the_doctor_too_keeps_off_a_port_that_another_broker_has_held(tmp_path, running):
    with Mosquitto(tmp_path) as broker, contextlib.ExitStack() as stack:
        config = Config.model_construct(name="room", mqtt=MqttSettings(listen=broker.address), state_dir=tmp_path)
        with pytest.raises(BrokerError):
            Port(config.mqtt, tmp_path).host()
        if not running:
            broker.stop()
        (finding,) = check_broker(config, stack, running=running)
    assert finding.grade == FAILED and 'set [mqtt] broker = "localhost:' in finding.words
