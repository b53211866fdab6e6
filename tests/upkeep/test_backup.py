"""`backup` and `restore`, on real folders."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest

from p300d.config.loading import load_config
from p300d.storage.store import holding
from p300d.upkeep import archive
from tests.support.media import photo

FORMATS = Path(__file__).parents[1] / "formats"
CONFIG = """name = "bedroom"
state_dir = "state"
[mqtt]
username = "ann"
password_file = "password"
[[menu.home]]
label = "Lamp"
picture = "pictures/lämp.jpg"
"""
STORED = {
    "models/0001.model": "default-v1.model",
    "memory.json": "memory-v2.json",
    "words.json": "words-v2.json",
    "messages.json": "messages-v1.json",
    "editing-token": "editing-token-v1",
    "of-a-later-release/thing.bin": "pairing-token-v1",
}


def files(folder, *left_out):
    found = {str(path.relative_to(folder)): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if not name.startswith(left_out)}


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def furnish(folder):
    put(folder / "p300d.toml", CONFIG.encode())
    put(folder / "password", b"correct-horse")
    put(folder / "pictures/lämp.jpg", photo())
    put(folder / "state/recordings/a_eeg.eeg", b"EEG")
    for name, sample in STORED.items():
        put(folder / "state" / name, (FORMATS / sample).read_bytes())
    return folder


@pytest.fixture
def home(tmp_path):
    return furnish(tmp_path / "home")


@pytest.fixture
def backup(home, tmp_path, run):
    run("backup", "--config", home / "p300d.toml", "--out", tmp_path / "b.zip")
    return tmp_path / "b.zip"


def test_all_but_the_recordings_moves_to_a_place_with_no_config_and_stays_private(home, backup, tmp_path, run):
    new = tmp_path / "new/card"
    said = run("restore", backup, "--config", new / "p300d.toml")
    assert files(new, "state/lock") == files(home, "state/recordings", "state/editing-token")
    assert load_config(new / "p300d.toml", with_media=True).mqtt.secret() == "correct-horse"
    assert "unit overrides" in said and "recordings" in said and "is kept" not in said
    assert not [path for path in (backup, new, *new.rglob("*")) if path.stat().st_mode & 0o007]


def test_recordings_go_when_asked_for_and_beside_a_running_daemon(home, tmp_path, run):
    with holding(home / "state"):
        run("backup", "--config", home / "p300d.toml", "--out", tmp_path / "b.zip", "--recordings")
    run("restore", tmp_path / "b.zip", "--config", tmp_path / "new/p300d.toml", "--links")
    assert files(tmp_path / "new") == files(home)


def test_what_is_replaced_is_kept_and_a_later_model_does_not_hide_the_restored_one(home, backup, run):
    then = files(home)
    put(home / "state/models/0002.model", b"later")
    put(home / "state/contents.json", b"lists 0002")
    put(home / "p300d.toml", b"broken = ")
    assert "state/replaced/1" in run("restore", backup, "--config", home / "p300d.toml")
    assert files(home, "state/replaced", "state/lock") == then
    kept = files(home / "state/replaced/1")
    assert (kept["config.toml"], kept["state/models/0002.model"]) == (b"broken = ", b"later")
    run("restore", backup, "--config", home / "p300d.toml")
    assert files(home / "state/replaced/1") == kept


def test_neither_the_backup_nor_a_folder_is_taken_for_the_config(home, backup, run):
    for slip in (backup, home):
        assert "is no config" in run("restore", backup, "--config", slip, code=1)
    assert archive.is_backup(backup)


def test_a_running_daemon_is_not_restored_over_and_checking_changes_nothing(home, backup, run):
    put(home / "state/memory.json", b"today's")
    with holding(home / "state"):
        before = files(home)
        assert "Stop it first" in run("restore", backup, "--config", home / "p300d.toml", code=1)
        assert "It is whole" in run("restore", backup, "--config", home / "p300d.toml", "--check")
    assert files(home) == before


def test_it_names_what_lies_elsewhere_and_follows_no_link_out(home, tmp_path, run):
    put(tmp_path / "outside", b"not ours")
    (home / "state/link").symlink_to(tmp_path / "outside")
    put(home / "p300d.toml", CONFIG.replace('"password"', f'"{tmp_path}/outside"').encode())
    said = run("backup", "--config", home / "p300d.toml", "--out", tmp_path / "b.zip")
    assert f"{tmp_path}/outside, which is hidden, or outside" in said and "link, which is a link" in said
    with zipfile.ZipFile(tmp_path / "b.zip") as zipped:
        assert b"not ours" not in map(zipped.read, zipped.namelist())


def test_a_backup_replaces_only_a_backup(home, backup, run):
    before = files(home)
    run("backup", "--config", home / "p300d.toml", "--out", backup)
    assert "is no backup" in run("backup", "--config", home / "p300d.toml", "--out", home / "p300d.toml", code=1)
    assert "Cannot write" in run("backup", "--config", home / "p300d.toml", "--out", home / "no/b.zip", code=1)
    assert files(home) == before


def rewritten(backup, changes, *, listed=True, manifest=()):
    with zipfile.ZipFile(backup) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    stored = json.loads(members.pop("manifest.json")) | dict(manifest)
    members = {name: content for name, content in (members | changes).items() if content is not None}
    with zipfile.ZipFile(backup, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
        zipped.writestr("manifest.json", json.dumps(stored | {"files": list(members)} if listed else stored))


def flip_a_byte(backup):
    with zipfile.ZipFile(backup) as zipped:
        place = zipped.getinfo("state/models/0001.model").header_offset + 200
    content = bytearray(backup.read_bytes())
    content[place] ^= 1
    backup.write_bytes(content)


def with_state_in(folder):
    return {"config.toml": CONFIG.replace('"state"', f'"{folder}"')}


SPOILT = {
    "cut short": (lambda zip_: zip_.write_bytes(zip_.read_bytes()[:-300]), "damaged"),
    "one bit": (flip_a_byte, "damaged"),
    "empty": (lambda zip_: zip_.write_bytes(b""), "is no backup"),
    "missing": (Path.unlink, "Cannot read"),
    "someone else's": (lambda zip_: zipfile.ZipFile(zip_, "w").close(), "not one that p300d backup made"),
    "a file short": (lambda zip_: rewritten(zip_, {"state/words.json": None}, listed=False), "files that it lists"),
    "climbing": (lambda zip_: rewritten(zip_, {"state/../../out": "x"}), "leads outside"),
    "absolute": (lambda zip_: rewritten(zip_, {f"{zip_.parent}/out": "x"}), "leads outside"),
    "hidden": (lambda zip_: rewritten(zip_, {"config/.profile": "x"}), "leads outside"),
    "file and folder": (lambda zip_: rewritten(zip_, {"state/memory.json/x": "x"}), "both a file and a folder"),
    "the lock": (lambda zip_: rewritten(zip_, {"state/lock": "x"}), "which no backup does"),
    "newer": (lambda zip_: rewritten(zip_, {}, manifest={"version": 2}), "newer p300d"),
    "a bad config": (lambda zip_: rewritten(zip_, {"config.toml": "lable = 1"}), "cannot use the backup's config"),
    "state among other things": (lambda zip_: rewritten(zip_, with_state_in(zip_.parent)), "has other uses"),
    "state in a hidden place": (lambda zip_: rewritten(zip_, with_state_in(zip_.parent / ".keys")), "has other uses"),
    "too many": (lambda zip_: rewritten(zip_, {f"state/{n}": "" for n in range(archive.MOST_FILES)}), "the limit of"),
}


@pytest.mark.parametrize("how", SPOILT)
def test_a_bad_archive_is_refused_before_anything_is_touched(home, backup, tmp_path, run, how):
    spoil, expected = SPOILT[how]
    spoil(backup)
    put(home / "state/memory.json", b"today's")
    before = files(tmp_path)
    assert expected in run("restore", backup, "--config", home / "p300d.toml", code=1)
    assert files(tmp_path) == before


@pytest.mark.parametrize(("stated", "expected"), [(archive.LIMIT_BYTES + 1, "the limit of 2 GB"), (10, "damaged")])
def test_a_file_is_held_to_its_stated_size_and_that_to_the_limit(backup, tmp_path, run, stated, expected):
    content = bytearray(backup.read_bytes())
    entry = content.rindex(b"state/models/0001.model") - 46  # in the zip's directory
    content[entry + 24 : entry + 28] = stated.to_bytes(4, "little")
    backup.write_bytes(content)
    assert expected in run("restore", backup, "--config", tmp_path / "new/p300d.toml", code=1)
    assert not (tmp_path / "new").exists()


def test_it_is_not_written_through_a_link_that_leaves_the_folder(home, backup, tmp_path, run):
    shutil.rmtree(home / "pictures")
    (tmp_path / "elsewhere").mkdir()
    (home / "pictures").symlink_to(tmp_path / "elsewhere")
    assert "leads outside" in run("restore", backup, "--config", home / "p300d.toml", code=1)
    assert not files(tmp_path / "elsewhere")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
def test_under_sudo_it_all_belongs_to_the_folder_s_owner(backup, tmp_path, run):
    (new := tmp_path / "new").mkdir()
    os.chown(new, 1234, 1234)
    run("restore", backup, "--config", new / "p300d.toml")
    assert {(path.stat().st_uid, path.stat().st_gid) for path in new.rglob("*")} == {(1234, 1234)}


def test_version_1_still_opens(tmp_path, run):
    run("restore", FORMATS / "backup-v1.zip", "--config", tmp_path / "p300d.toml")
    assert (tmp_path / "state/memory.json").read_bytes() == (FORMATS / "memory-v2.json").read_bytes()
    assert load_config(tmp_path / "p300d.toml").name == "bedroom"
