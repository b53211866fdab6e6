"""Whose links and whose room a restore leaves, and backups of a room whose config is broken."""

import contextlib
import json
import os
import pty
import re
import shutil
import subprocess
import urllib.error
import urllib.request
import zipfile

import pytest

from p300d.config.loading import load_config
from tests.support.cli import P300D, p300d
from tests.support.media import photo
from tests.support.waiting import free_port, wait_until
from tests.upkeep.test_backup import FORMATS, files, put

CONFIG = """name = "{name}"
state_dir = "state"
amplifier.board = "none"
panel = {{ touch = true, listen = "127.0.0.1:{port}" }}
mqtt = {{ broker = "127.0.0.1:{broker}" }}
speller.speech = "off"
[[menu.home]]
label = "Lamp"
"""
TYPO = 'picture = "new.jpg"\nlable = "Lamp"\n'


class Room:
    def __init__(self, folder, run, name="bedroom", *, used=True):
        self.folder, self.state, self.config = folder, folder / "state", folder / "p300d.toml"
        self._run, self._port = run, free_port()
        put(self.config, CONFIG.format(name=name, port=self._port, broker=free_port()).encode())
        self.pair()
        if used:
            put(self.state / "words.json", json.dumps({"version": 2, "words": {folder.name: 1}}).encode())

    def pair(self, *words):
        return re.findall(r"token=(\w+)", self._run("pair", "--config", self.config, *words))

    def back_up(self):
        self.said = self._run("backup", "--config", self.config, "--out", out := self.folder.with_suffix(".zip"))
        return out

    def restore(self, backup, *words, code=0):
        return self._run("restore", backup, "--config", self.config, *words, code=code)

    def opens(self, token):
        _, port = load_config(self.config).panel.address
        try:
            with urllib.request.urlopen(f"http://127.0.0.1:{port}/?token={token}"):
                return True
        except urllib.error.HTTPError:
            return False

    @contextlib.contextmanager
    def running(self):
        with subprocess.Popen([P300D, "run", "--config", self.config], stderr=subprocess.PIPE, text=True) as daemon:
            try:
                assert any("Running as" in line for line in daemon.stderr)
                wait_until(self._is_served, 60)
                yield
            finally:
                daemon.terminate()

    def _is_served(self):
        with contextlib.suppress(OSError):
            return not self.opens("none")
        return False


@pytest.fixture
def room(tmp_path, run, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "xdg"))
    return lambda folder, *name, **how: Room(tmp_path / folder, run, *name, **how)


def as_of_the_last_release(backup):
    """That release had no room ids, and noted no computer."""
    with zipfile.ZipFile(backup) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist() if name != "state/room.json"}
    manifest = json.loads(members.pop("manifest.json"))
    del manifest["computer"], manifest["config_works"]
    with zipfile.ZipFile(backup, "w") as zipped:
        for name, content in (members | {"manifest.json": json.dumps(manifest | {"files": list(members)})}).items():
            zipped.writestr(name, content)
    return backup


def test_a_link_that_was_ended_stays_ended_and_today_s_tablet_stays(room):
    ann = room("ann")
    put(ann.state / "tablet.json", b'{"version": 1, "tablet": "stolen", "link": "a"}')
    ended, backup, today = ann.pair(), ann.back_up(), ann.pair("--renew")
    put(ann.state / "tablet.json", tablet := b'{"version": 1, "tablet": "new", "link": "b"}')
    assert "were not restored" in ann.restore(backup)
    assert ann.pair() == today and (ann.state / "tablet.json").read_bytes() == tablet
    with ann.running():
        assert ann.opens(today[0]) and not ann.opens(ended[0])


def test_a_card_that_has_only_been_started_takes_any_backup_but_its_links_only_when_asked(room):
    ann, card = room("ann", "ann"), room("card", used=False)
    with card.running():
        own = card.pair()
    assert "sudo p300d pair" in card.restore(ann.back_up())
    assert card.pair() == own and "ann" in (card.state / "words.json").read_text()
    assert "pair --renew" in card.restore(ann.back_up(), "--links")  # it is her room now, so nothing is asked
    assert card.pair() == ann.pair()
    assert "links are unchanged" in card.restore(ann.back_up())


def test_the_links_left_in_an_earlier_state_folder_do_not_come_back_with_it(room):
    ann = room("ann")
    backup = ann.back_up()
    shutil.copytree(ann.state, ann.folder / "moved")
    ann.config.write_text(ann.config.read_text().replace('"state"', '"moved"'))
    today = ann.pair("--renew")
    ann.restore(backup)
    assert load_config(ann.config).state_dir == ann.state and ann.pair() == today


@pytest.mark.parametrize("age", [lambda backup: backup, as_of_the_last_release], ids=["new", "old"])
def test_another_bedroom_s_backup_needs_a_yes_and_one_s_own_does_not(room, age):
    ann, ben = room("ann"), room("ben")
    put(ben.state / "models/0001.model", b"Ben's")
    hers, his, links = age(ann.back_up()), age(ben.back_up()), ben.pair("--renew")
    before = files(ben.folder)
    for words in ((), ("--check",), ("--links",)):
        said = ben.restore(hers, *words, code=1)
        assert 'backup is of "bedroom"' in said and 'room is "bedroom"' in said and "--other-room" in said
    assert files(ben.folder) == before
    ben.restore(his)
    ben.restore(hers, "--other-room")
    assert "ann" in (ben.state / "words.json").read_text() and ben.pair() == links
    ben.restore(his, code=1)  # which would now replace Ann's words


@pytest.mark.parametrize("name", ["alerts", "tablet", "messages", "notices", "history", "memory"])
def test_any_trace_of_a_person_shows_that_a_room_is_in_use(room, name):
    ben = room("ben", used=False)
    shutil.copy(FORMATS / f"{name}-v1.json", ben.state / f"{name}.json")
    assert "another room's" in ben.restore(room("ann").back_up(), code=1)


def test_a_room_that_was_set_up_from_another_s_backup_is_told_apart_by_its_name(room):
    ann, ben = room("ann"), room("ben", used=False)
    ben.restore(ann.back_up())
    ben.config.write_text(ben.config.read_text().replace("bedroom", "ben"))
    assert 'This room is "ben"' in ben.restore(ann.back_up(), code=1)


@pytest.mark.parametrize(("typed", "whose"), [("yes\n", "ann"), ("\n", "ben"), ("\x04", "ben")])
def test_on_a_terminal_it_asks(room, typed, whose):
    ann, ben = room("ann"), room("ben")
    keyboard, terminal = pty.openpty()
    os.write(keyboard, typed.encode())
    done = p300d("restore", ann.back_up(), "--config", ben.config, stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert "Type yes" in done.stderr and done.returncode == (whose == "ben")
    assert whose in (ben.state / "words.json").read_text()


def test_a_room_with_a_typo_is_backed_up_and_comes_back_working(room):
    ann, card = room("ann"), room("card", used=False)
    with ann.running():
        good = ann.config.read_text()
    put(ann.folder / "new.jpg", photo())
    ann.config.write_text(broken := good.replace("state_dir", "state_dri") + TYPO)
    backup = ann.back_up()
    assert 'Did you mean "label"' in ann.said
    for restored in (card, ann):
        assert "p300d.toml.broken" in restored.restore(backup)
        assert (restored.config.read_text(), (restored.folder / "p300d.toml.broken").read_text()) == (good, broken)
        assert "ann" in (restored.state / "words.json").read_text() and (restored.folder / "new.jpg").exists()
    with card.running():
        assert card.opens(card.pair()[0])
    ann.config.unlink()
    with zipfile.ZipFile(ann.back_up()) as zipped:
        assert zipped.read("config.toml").decode() == good


def test_with_no_last_good_config_the_state_is_still_saved_and_a_config_that_works_stays(room, tmp_path, run):
    ann, card = room("ann"), room("card", used=False)
    ann.config.write_text(broken := ann.config.read_text() + TYPO)
    backup, works = ann.back_up(), card.config.read_text()
    assert "No config that works" in ann.said
    card.restore(backup)
    assert (card.config.read_text(), (card.folder / "p300d.toml.broken").read_text()) == (works, broken)
    assert "ann" in (card.state / "words.json").read_text()
    assert "cannot start" in run("restore", backup, "--config", tmp_path / "bare/p300d.toml")
    assert (tmp_path / "bare/p300d.toml").read_text() == broken and (tmp_path / "bare/state/words.json").exists()


def test_the_daemon_s_marks_stay_out_and_a_stored_room_id_is_kept(room):
    ann = room("ann")
    (ann.state / "unsaved").touch()
    (ann.folder / ".p300d-has-run").touch()
    shutil.copy(FORMATS / "room-v1.json", ann.state / "room.json")
    with zipfile.ZipFile(backup := ann.back_up()) as zipped:
        assert not [name for name in zipped.namelist() if name.endswith(("unsaved", "has-run"))]
    assert "room id 0123456789ab" in ann.restore(backup, "--check")
