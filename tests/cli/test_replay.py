import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from p300d.cli import main
from p300d.recording.reader import read_recording
from p300d.recording.writer import write_recording
from tests.support.cli import P300D, p300d, succeeds
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.waiting import free_port


def lines(output):
    return [json.loads(line) for line in output.splitlines()]


def assert_same(replayed, decoded):
    assert replayed == [pytest.approx({key: line[key] for key in line if key != "scores"}) for line in decoded]


@pytest.fixture(scope="module")
def run(data):
    return data / "panel7" / "sub-01_ses-1_task-panel_run-2_eeg.vhdr"


@pytest.fixture(scope="module")
def model(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model"
    succeeds("train", str(run).replace("run-2", "run-1"), "--out", path)
    return path


@pytest.fixture(scope="module")
def decoded(run, model):
    return lines(succeeds("decode", run, "--model", model, "--json"))


@pytest.mark.parametrize("speed", [200, 10_000])
def test_a_subscriber_gets_the_choices_of_decode_once_each(run, model, decoded, speed, tmp_path):
    with Mosquitto(tmp_path) as broker, Subscriber(broker.port) as subscriber:
        output = succeeds("replay", run, "--model", model, "--broker", broker.address, "--speed", speed, "--json")
        subscriber.catch_up()
        with Subscriber(broker.port) as latecomer:
            latecomer.catch_up()
    assert_same(lines(output), decoded)
    intended = [selection.target for selection in read_recording(run).selections() if selection.target != "none"]
    chosen = [message.json() for message in subscriber.on("p300d/replay/selection")]
    assert [choice["item"] for choice in chosen] == [line["item"] for line in decoded if line["item"]] == intended
    assert len({choice["id"] for choice in chosen}) == len(subscriber.messages) == 7
    assert latecomer.messages == []


def test_without_a_broker_it_brings_its_own_and_any_montage_plays(run, model, decoded, tmp_path):
    recording = read_recording(run)
    flashes = tuple(flash for flash in recording.flashes if flash.selection < 3)
    samples_uv = recording.samples_uv[: round((flashes[-1].onset_s + 1) * recording.rate_hz)]
    wide = replace(
        recording,
        channels=(*(f"E{number}" for number in range(130)), *recording.channels),
        samples_uv=np.hstack((np.zeros((len(samples_uv), 130)), samples_uv)),
        segment_starts=tuple(start for start in recording.segment_starts if start < len(samples_uv)),
        flashes=flashes,
    )
    write_recording(wide, tmp_path / "wide_eeg.vhdr")
    done = p300d("replay", tmp_path / "wide_eeg.vhdr", "--model", model, "--speed", 1000, "--name", "ward", "--json")
    assert done.returncode == 0, done.stderr
    assert "built-in one listens on 127.0.0.1:" in done.stderr
    assert "p300d/ward/selection" in done.stderr
    assert [line["item"] for line in lines(done.stdout)] == [line["item"] for line in decoded[:3]]


def test_a_broker_that_goes_away_is_a_failure(run, model, tmp_path):
    with Mosquitto(tmp_path) as broker:
        words = [P300D, "replay", run, "--model", model, "--broker", broker.address, "--speed", "300"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as replay:
            replay.stdout.readline()
            broker.stop()
            _, errors = replay.communicate()
    assert replay.returncode == 1
    assert "of the choices did not reach the broker" in errors


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--speed", "0", "--speed is 0"),
        ("--speed", "nan", "--speed is nan"),
        ("--broker", "127.0.0.1:many", '--broker is "127.0.0.1:many"'),
        ("--broker", None, "check --broker"),
        ("--name", "a/#", "wildcard"),
    ],
)
def test_bad_options_are_refused(run, option, value, words, capsys):
    assert main(["replay", str(run), "--model", "starter", option, value or f"127.0.0.1:{free_port()}"]) == 1
    assert words in capsys.readouterr().err
