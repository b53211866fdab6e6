"""The parts of a rollback that need no systemd. tests/system/ has the whole."""

import shutil
import subprocess
import sys
from pathlib import Path

from p300d.config.loading import load_config
from p300d.web.certificates import serving_context, terms_of
from p300d.web.links import Links
from p300d.web.pairing import EDIT, EDITING_FILE, read_token
from tests.support.linked import pair_as_release_3

DEPLOY = Path(__file__).parents[2] / "deploy"
# No server is started with this.
CONFIG = 'state_dir = "state"\n[panel]\nlisten = "192.168.77.2:8300"\n{}[[menu.home]]\nlabel = "Lamp"\n'


def described(folder):
    def content(path):
        return path.readlink() if path.is_symlink() else path.is_file() and path.read_bytes()

    return {path.relative_to(folder): (path.lstat().st_mode, content(path)) for path in folder.rglob("*")}


def test_putting_back_undoes_every_change_and_leaves_the_recordings(tmp_path):
    folder, copy = tmp_path / "state", tmp_path / "copy"
    for name in ("models/a b.model", "editable/p300d.toml", "memory.json", "same", "recordings/one"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    (folder / "p300d.toml").symlink_to("editable/p300d.toml")
    shutil.copytree(folder, copy, symlinks=True, ignore=shutil.ignore_patterns("recordings"))
    before, untouched = described(folder), (folder / "same").stat().st_ino
    shutil.rmtree(folder / "models")
    (folder / "p300d.toml").unlink()
    for name in ("p300d.toml", "memory.json", "editable/new"):
        (folder / name).write_text("of the release before")
    (folder / "editable/p300d.toml").chmod(0o400)
    assert subprocess.run([DEPLOY / "put-back", tmp_path / "no copy", folder]).returncode and described(folder)
    subprocess.run([DEPLOY / "put-back", copy, folder], check=True)
    assert described(folder) == before and (folder / "same").stat().st_ino == untouched


def moving(folder, panel=""):
    pair_as_release_3(folder / "state")
    (path := folder / "p300d.toml").write_text(CONFIG.format(""))
    links = Links(folder / "state", load_config(path).panel)
    links.begin_move()
    path.write_text(CONFIG.format(panel))
    return path, links


def hand_back(path):
    subprocess.run([sys.executable, DEPLOY / "hand-back-links.py", path, path], check=True)
    return load_config(path).panel


def test_after_the_move_an_earlier_release_is_given_the_certificate_and_the_new_token(tmp_path):
    path, links = moving(tmp_path)
    link = links.url(EDIT)
    links.close_old_links()
    panel = hand_back(path)
    assert serving_context(panel.certificate, panel.key)
    assert "192.168.77.2" in terms_of(panel.certificate.read_text()).hosts
    assert link.endswith(read_token(tmp_path / "state" / EDITING_FILE))
    assert Links(tmp_path / "state", panel).authority  # so it is renewed again after going forward


def test_during_the_move_an_earlier_release_is_left_plain_with_the_old_token(tmp_path):
    path, _ = moving(tmp_path, 'certificate = "my.crt"\nkey = "my.key"\n')
    assert hand_back(path).certificate is None
    assert read_token(tmp_path / "state" / EDITING_FILE) == "ffeeddccbbaa99887766554433221100"
