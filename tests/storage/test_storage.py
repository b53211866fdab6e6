"""The state folder: models, text and recordings."""

import contextlib
import queue
import random
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from p300d.config.schema import DecoderSettings
from p300d.daemon.voice import Voice
from p300d.decoding.model_file import load_model
from p300d.engine.effects import EndRecording, Memory, RecordFlash, RecordSamples, Speak
from p300d.engine.events import Fault
from p300d.locale.catalogue import Catalogue
from p300d.recording.reader import read_recording
from p300d.recording.types import Flash
from p300d.simulation.brain import CHANNELS
from p300d.storage.disk import Disk
from p300d.storage.formats import WORDS
from p300d.storage.models import ModelStore
from p300d.storage.recorder import Recorder
from p300d.storage.store import StateStore, holding
from tests.support.waiting import wait_until
from tests.support.world import bedroom_config, calibrated_model

FORMATS = Path(__file__).parents[1] / "formats"


@contextlib.contextmanager
def writing():
    disk = Disk()
    disk.start()
    yield disk
    disk.stop()
    assert not disk.fault


def models_in(folder, channels=CHANNELS, pinned=""):
    return ModelStore(DecoderSettings(model=pinned), folder, channels, 250, "grid")


def keep(folder, *names):
    with writing() as disk:
        models = models_in(folder)
        models.best()
        for name in names:
            models.keep(replace(calibrated_model(), made={"name": name}), "learnt" not in name, disk)


def test_models_are_rolled_back_one_by_one_down_to_the_starter(tmp_path):
    keep(tmp_path, "first", "first learnt", "second", "second learnt")
    for name in ("second learnt", "first learnt"):
        models = models_in(tmp_path)
        assert models.best().made["name"] == name
        with writing() as disk:
            assert models.roll_back(disk)
    assert not models_in(tmp_path).best().personal
    keep(tmp_path, "third")
    assert len(list((tmp_path / "models").iterdir())) == 5 and (tmp_path / "models" / "0003.model").exists()


def test_a_damaged_model_gives_way_to_the_one_before_and_is_left_as_it_is(tmp_path):
    keep(tmp_path, "first", "second")
    damaged = tmp_path / "models" / "0002.model"
    damaged.write_bytes(content := damaged.read_bytes()[:-9])
    models = models_in(tmp_path)
    assert models.best().made["name"] == "first"
    assert "0002.model" in models.trouble and "earlier model" in models.trouble
    keep(tmp_path, "third")
    assert damaged.read_bytes() == content


def test_a_model_that_needs_a_missing_channel_is_named_and_the_starter_stands_in(tmp_path):
    keep(tmp_path, "first")
    models = models_in(tmp_path, CHANNELS[1:])
    assert not models.best().personal
    assert "needs the channel" in models.trouble and "Fz" in models.trouble


def test_a_pinned_model_comes_first(tmp_path):
    keep(tmp_path, "first", "second")
    assert models_in(tmp_path, pinned=str(tmp_path / "models" / "0001.model")).best().made["name"] == "first"
    assert not models_in(tmp_path, pinned="starter").best().personal


def test_version_1_of_the_text_and_words_opens_whole(tmp_path):
    for name in ("memory", "words"):
        shutil.copy(FORMATS / f"{name}-v1.json", tmp_path / f"{name}.json")
    store = StateStore(tmp_path, None)
    assert store.memory() == Memory("Tea, pl", help=True)
    assert store.own_words() == {"hello": 1, "zorba": 1}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.binary() | st.sampled_from([b'{"version": 2, "text": ["a"]}', b'{"version": 1, "text": 5}', b"[" * 10**5]))
def test_a_text_file_that_cannot_be_read_is_kept_aside(tmp_path, content):
    (tmp_path / "memory.json").write_bytes(content)
    assert StateStore(tmp_path, None).memory() == Memory()
    (aside,) = tmp_path.iterdir()
    assert aside.name != "memory.json" and aside.read_bytes() == content
    aside.unlink()


def test_recordings_stay_under_their_cap_and_the_last_calibration_stays(tmp_path):
    with writing() as disk:
        recorder = Recorder(tmp_path, CHANNELS, 250, 1.0, disk)
        for second in range(400):
            purpose = "calibration" if second < 10 else "use"
            recorder.take(RecordSamples(purpose, 250 * second, np.full((250, 8), second), False))
            recorder.take(RecordFlash(Flash(second + 0.5, 0.1, second, ("a",))))
        recorder.take(EndRecording())
    assert 0.8e6 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 1e6
    recordings = [read_recording(path) for path in sorted(tmp_path.glob("*.vhdr"))]
    assert (recordings[0].flashes[0].selection, recordings[-1].flashes[-1].selection) == (0, 399)
    for recording in recordings:
        assert all(recording.samples_uv[int(flash.onset_s * 250), 0] == flash.selection for flash in recording.flashes)


WRITER = """
import itertools, pathlib, sys
import numpy as np
from p300d.storage import recorder, store
from p300d.decoding.model_file import load_model, save_model
from p300d.engine.effects import Memory, RecordFlash, RecordSamples
from p300d.recording.types import Flash

class AtOnce:
    def put(self, name, job, within_s=0):
        job()

folder, model = pathlib.Path(sys.argv[1]), load_model("starter")
state, recording = store.StateStore(folder, AtOnce()), recorder.Recorder(folder / "r", "AB", 250, 500, AtOnce())
for step in itertools.count():
    recording.take(RecordSamples("use", 250 * step, np.full((250, 2), step), step % 3 == 0))
    recording.take(RecordFlash(Flash(step + 0.5, 0.1, step, ("a",))))
    state.keep_memory(Memory(str(step)))
    save_model(model, folder / "user.model")
    print(step, flush=True)
"""


@pytest.mark.parametrize("seed", range(8))
def test_a_kill_at_any_moment_loses_nothing_that_was_written(tmp_path, seed):
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], stdout=subprocess.PIPE) as writer:
        steps = [writer.stdout.readline() for _ in range(3)]
        time.sleep(random.Random(seed).uniform(0, 0.03))  # the moment
        writer.kill()
        done = int([*steps, *writer.stdout][-1])
    with holding(tmp_path):
        assert not list(tmp_path.rglob("*.part"))
    assert int(StateStore(tmp_path, None).memory().text) >= done
    assert load_model(tmp_path / "user.model").channels
    recording = read_recording(next((tmp_path / "r").glob("*.vhdr")))
    assert len(recording.samples_uv) >= 250 * (done + 1) and len(recording.flashes) >= done


def say(text):
    told, no_panel = queue.SimpleQueue(), SimpleNamespace(catalogue=Catalogue(), say=lambda *_, **__: False)
    Voice(no_panel, told.put).speak(Speak(text), bedroom_config())
    return told.get(timeout=30)


def test_speech_reaches_espeak_as_text_and_its_absence_is_a_fault(tmp_path, monkeypatch):
    program = tmp_path / "espeak-ng"
    program.write_text(f'#!/bin/sh\nexec {shutil.which("espeak-ng")} -w {tmp_path}/said.wav "$@"\n')  # no loudspeaker
    program.chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert say("--version $(thirsty)") == Fault("speech", "")
    assert (tmp_path / "said.wav").stat().st_size > 20_000
    program.unlink()
    assert "Install espeak-ng" in say("Tea").words


def test_what_the_starter_learnt_is_kept_hides_no_calibration_and_can_be_rolled_back(tmp_path):
    taught = load_model(FORMATS / "learnt-starter-v1.model")
    with writing() as disk:
        models = models_in(tmp_path)
        models.best()
        models.keep(taught, False, disk)
    assert models_in(tmp_path).best().scorer.arrays["learnt_targets"] == taught.scorer.arrays["learnt_targets"] > 0
    keep(tmp_path, "calibrated")
    for personal in (True, False):
        models = models_in(tmp_path)
        assert models.best().personal is personal
        with writing() as disk:
            assert models.roll_back(disk)
    assert not models_in(tmp_path).best().scorer.arrays["learnt_targets"]


def test_a_job_with_a_mistake_in_it_does_not_end_the_disk_thread():
    disk, done = Disk(), []
    disk.start()
    disk.put("one", lambda: 1 / 0)
    wait_until(lambda: disk.fault)
    disk.put("other", lambda: done.append(True))
    wait_until(lambda: done)
    assert "Cannot save one" in disk.fault and not disk.trouble
    disk.stop()


def test_version_2_of_the_text_and_words_opens_whole(tmp_path):
    for name in ("memory", "words"):
        shutil.copy(FORMATS / f"{name}-v2.json", tmp_path / f"{name}.json")
    store = StateStore(tmp_path, None)
    assert store.memory() == Memory("Hello Zorba. Tea", spoken=13)
    assert store.read(WORDS) == ({"hello": 1, "Zorba": 1}, {"Hello Zorba.": 1})
