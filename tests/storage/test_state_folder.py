"""Whatever befalls the state folder, nothing is lost or a fault names it; and the person is heard."""

import contextlib
import functools
import itertools
import json
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from p300d.alerts.messages import Message
from p300d.caregiver.history import Day
from p300d.config.schema import DecoderSettings
from p300d.engine.effects import AlarmState, HandHabits, Memory
from p300d.engine.events import Fault
from p300d.simulation.brain import CHANNELS
from p300d.storage import formats
from p300d.storage.fault_history import MOST_WORDINGS, read_fault_history
from p300d.storage.folder import LOSS_SHOWN_S, StateFolder
from p300d.storage.models import ModelStore
from p300d.storage.store import FolderInUse, StateStore, holding
from p300d.web.pairing import EDITING_FILE, TOKEN_FILE, stored_token
from tests.support.configs import ROOT
from tests.support.disks import full, mounted, pinned, read_only
from tests.support.waiting import wait_until
from tests.support.world import bedroom, calibrated_model

MODEL = "models/0001.model"
KEPT = {
    formats.MEMORY: Memory("I am cold", help=True, paused=True, pause_ends=True),
    formats.ALARM_STATE: AlarmState(worked=True, pause_left_s=60.0),
    formats.MESSAGES: [Message(1, "", "Tea", True), Message(2, "", "It hurts")],
    formats.WORDS: formats.OwnWords({"Zorba": 2}, {"Hello Zorba.": 1}),
    formats.HABITS: HandHabits(step_s=0.6),
    formats.HISTORY: [Day("2026-01-01", commands=3)],
    formats.TODAY: formats.Today(1.0, days=[Day("2026-01-02", commands=1)]),
    formats.ANNOUNCEMENTS: {"zigbee2mqtt/bridge/devices": "[]"},
}
FILES = [*(row.name for row in formats.ROWS), EDITING_FILE, TOKEN_FILE, MODEL]


def newer(content):
    if content.startswith(b'{"version"'):
        return json.dumps(json.loads(content) | {"version": 99, "more": 1}).encode()
    return content.replace(b"1", b"9", 1)  # a token or a model gives its version first


HARMS = {
    "empty": lambda content, at: b"",
    "cut": lambda content, at: content[:at],
    "zeroed": lambda content, at: content[:at].ljust(len(content), b"\0"),
    "newer": lambda content, at: newer(content),
}


@contextlib.contextmanager
def started(path):
    with contextlib.closing(StateFolder()) as folder:
        folder.use(path)
        yield folder


def models_of(folder, path):
    return ModelStore(DecoderSettings(), path, CHANNELS, 250, "grid", folder.unsaved_models)


def settled(folder):
    """The words of all its faults, once the disk has had its turn."""
    for _ in range(2):  # a job may lead to another
        folder.disk.flush()
    return " ".join(folder.faults.values()).strip()


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    with mounted(tmp_path_factory.mktemp("disk") / "card") as folder:
        yield folder


@pytest.fixture(scope="module")
def lived_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("state")
    with started(path) as folder:
        for row in formats.ROWS[:-1]:
            folder.store.keep(row, KEPT.get(row, row.empty))
        models_of(folder, path).keep(calibrated_model(), True, folder.disk)
        for name in (EDITING_FILE, TOKEN_FILE):
            stored_token(path, name=name)
    return path


@pytest.fixture
def path(lived_in, tmp_path):
    return Path(shutil.copytree(lived_in, tmp_path / "state"))


def befall(file, harm, share, stack):
    content = file.read_bytes()
    if harm == "missing":
        file.unlink()
    elif harm == "unwritable":
        stack.enter_context(pinned(file))
    else:
        file.write_bytes(HARMS[harm](content, int(share * (len(content) - 2))))


@functools.cache
def is_heard(memory, standing, fault_sources):
    """Even with the amplifier unplugged. A pause with an end has a minute left, and the alarm takes another."""
    world = bedroom(memory=memory, standing=standing)
    world.amplifier_on, world._burst_s = False, 60  # so that no time goes on making samples
    for source in fault_sources:
        world.tell(Fault(source, "Trouble."))
    return world.run(125, lambda: world.status["alarm"])


@given(
    harms=st.dictionaries(st.sampled_from(FILES), st.sampled_from([*HARMS, "missing", "unwritable"]), min_size=1),
    share=st.floats(0, 1),
    disk=st.sampled_from([None, None, full, read_only]),
    at_reload=st.booleans(),
)
@example({"alerts.json": "missing"}, 0, None, False)
@example({"alerts.json": "empty"}, 0, read_only, False)
@example({"memory.json": "newer", "messages.json": "cut"}, 0.7, None, False)
@example({"editing-token": "empty", MODEL: "missing"}, 0, None, True)
def test_nothing_is_lost_or_a_fault_names_it_and_the_alarm_still_comes(card, lived_in, harms, share, disk, at_reload):
    if harms.get("contents.json") == "missing":  # without its list, nothing can be missed
        harms = {name: harm for name, harm in harms.items() if harm != "missing" or name == "contents.json"}
    with contextlib.ExitStack() as stack:
        path = Path(shutil.copytree(lived_in, Path(stack.enter_context(tempfile.TemporaryDirectory(dir=card))) / "s"))
        folder, mishaps = StateFolder(), stack.enter_context(contextlib.ExitStack())
        stack.callback(folder.close)
        if at_reload:
            folder.use(path)
            settled(folder)
        for name, harm in harms.items():
            befall(path / name, harm, share, mishaps)
        damaged = [(path / name).read_bytes() for name, harm in harms.items() if harm in HARMS]
        with disk(card) if disk else contextlib.nullcontext():
            folder.use(path)
            models = models_of(folder, path)
            model, values = models.best(), {row: folder.store.read(row) for row in KEPT}
            said = settled(folder) + models.trouble

            lost = [row.name for row in KEPT if values[row] != KEPT[row]]
            assert not (at_reload and lost)
            if values[formats.MEMORY] == replace(KEPT[formats.MEMORY], paused=False) and "Any pause has ended" in said:
                lost.remove("memory.json")
            lost += [name for name in (EDITING_FILE, TOKEN_FILE, MODEL) if harms.get(name) in (*HARMS, "missing")]
            list_is_lost = "If another file has gone missing" in said
            assert all(name in said or (harms[name] == "missing" and list_is_lost) for name in lost), said
            sources = tuple(source for source, words in folder.faults.items() if words)
            assert model and is_heard(values[formats.MEMORY], values[formats.ALARM_STATE], sources)
        mishaps.close()
        folder.close()
        files = [file.read_bytes() for file in path.rglob("*") if file.is_file()]
        assert all(content in files for content in damaged), "nothing that could not be read is written over"
        assert {row: StateStore(path, None).read(row) for row in KEPT} == values


@pytest.mark.parametrize("harm", ["cut", "zeroed", "newer"])
def test_a_call_and_whole_messages_are_rescued_from_a_damaged_file(path, harm):
    befall(path / "memory.json", harm, 0.6, None)
    befall(path / "messages.json", harm, 0.7, None)
    with started(path) as folder:
        assert folder.store.memory().help and not folder.store.memory().paused
        assert folder.store.messages() == KEPT[formats.MESSAGES][: 2 if harm == "newer" else 1]
        assert ("newer" if harm == "newer" else "damaged") in folder.faults["lost"]


def test_no_one_bad_byte_drops_a_call_or_more_than_one_message():
    memory = Memory('Say "help": false', help=True, reasons="Suction")
    content = formats.MEMORY.encode(memory)
    for at, byte in itertools.product(range(len(content)), (b"\xff", b"\0", b'"', b"x", b"-")):
        spoilt = content[:at] + byte + content[at + 1 :]
        assert formats.MEMORY.salvage(spoilt).help, spoilt
    assert formats.MEMORY.salvage(b"\xff" + content[1:]) == memory
    messages = [Message(number, "", "It hurts") for number in range(3)]
    content = formats.MESSAGES.encode(messages)
    for at in range(content.index(b"[") + 1, len(content)):
        rescued = formats.MESSAGES.salvage(content[:at] + b"\xff" + content[at + 1 :])
        assert sum(message in rescued for message in messages) >= 2, at


def test_moments_are_stored_by_the_wall_clock_so_that_time_passes_while_it_is_off(path, monkeypatch):
    with started(path) as folder:
        folder.store.keep_standing(AlarmState(moments_s={"switch": time.monotonic() - 60}))
    monkeypatch.setattr(time, "time", lambda now=time.time: now() + 3600)
    with started(path) as folder:
        assert time.monotonic() - folder.store.standing().moments_s["switch"] == pytest.approx(3660, abs=30)


def test_a_call_that_goes_missing_together_with_the_list_of_files_is_noticed(path, tmp_path):
    for is_first_start in (True, False):
        with contextlib.closing(StateFolder()) as folder:
            folder.use(path, tmp_path / "p300d.toml")
            assert ("memory.json was missing" in settled(folder)) is not is_first_start
        for name in ("memory.json", "contents.json"):
            (path / name).unlink()


def test_a_loss_is_shown_over_restarts_until_it_is_dismissed_or_a_day_old(path):
    for end in (StateFolder.dismiss, lambda folder: folder.follow({}, time.monotonic() + LOSS_SHOWN_S)):
        (path / "words.json").unlink()
        for _ in range(2):
            with started(path) as folder:
                folder.follow({}, time.monotonic())
                assert "words.json was missing" in settled(folder)
        with started(path) as folder:
            end(folder)
        with started(path) as folder:
            assert not settled(folder)


def test_a_pause_whose_end_was_never_saved_is_over_and_one_without_an_end_stands():
    for pause_ends in (True, False):
        world = bedroom(memory=Memory(paused=True, pause_ends=pause_ends), standing=AlarmState(worked=True))
        assert (world.status["state"] == "paused") is not pause_ends


def test_an_unsaved_calibration_is_named_beside_all_else_and_outlives_a_reload(card, lived_in):
    path = Path(shutil.copytree(lived_in, card / "calibrated"))
    with started(path) as folder:
        settled(folder)
        with full(card):
            folder.store.keep_memory(Memory("Tea"))
            models_of(folder, path).keep(replace(calibrated_model(), made={"name": "second"}), True, folder.disk)
            assert "the unsent text" in settled(folder) and "the calibration models/0002.model" in settled(folder)
            folder.use(path)
            assert models_of(folder, path).best().made["name"] == "second"
        wait_until(lambda: not settled(folder))
        assert (path / "models" / "0002.model").exists() and not folder.unsaved_models
        models = models_of(folder, path)
        models.best()
        with read_only(card):
            assert models.roll_back(folder.disk) and "0002.model" in settled(folder)
            assert "name" not in models_of(folder, path).best().made
    with started(path) as folder:
        assert not settled(folder) and (path / "models" / "0002.model.undone").exists()


def test_a_call_and_messages_move_with_the_state_folder_and_one_in_use_is_refused(path, tmp_path):
    with started(path) as folder:
        with holding(tmp_path / "busy"), pytest.raises(FolderInUse):
            folder.use(tmp_path / "busy")
        folder.use(tmp_path / "other")
        assert not settled(folder) and not folder.store.own_words()
    moved = StateStore(tmp_path / "other", None)
    assert moved.memory().help and moved.messages() == KEPT[formats.MESSAGES]


def test_the_history_counts_a_restless_fault_once_a_day_and_outlasts_a_restart(tmp_path):
    with started(tmp_path) as folder:
        for second in range(0, 2000, 2):
            folder.follow({"signal": "Loud.", "electrodes": f"{second} is loose."}, second)
            folder.follow({}, second + 1)
    with started(tmp_path):
        pass
    episodes = read_fault_history(tmp_path)
    assert [(each["source"], each["times"], each["seconds"]) for each in episodes[:2]] == [
        ("start", 2, 0),
        ("signal", 1000, 1000),
    ]
    assert len(episodes) == 2 + MOST_WORDINGS and read_fault_history(tmp_path / "none") == []


@pytest.mark.parametrize("row", [formats.FAULTS, formats.CONTENTS, formats.ANNOUNCEMENTS], ids=lambda row: row.name)
def test_version_1_opens_whole(row):
    content = (ROOT / "tests" / "formats" / row.name.replace(".json", "-v1.json")).read_bytes()
    assert row.decode(content) != row.empty and json.loads(row.encode(row.decode(content))) == json.loads(content)
