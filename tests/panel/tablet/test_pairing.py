import os
import shutil
from pathlib import Path

import pytest

from p300d.errors import InputError
from p300d.web.pairing import EDITING_FILE, TOKEN_FILE, link, pairing_token, stored_token


def test_the_token_is_private_and_lasts_until_renewed(tmp_path):
    state = tmp_path / "new" / "state"
    token = pairing_token(state)
    assert token == stored_token(state) != pairing_token(tmp_path / "other")
    assert [path.stat().st_mode & 0o777 for path in (state, state / TOKEN_FILE)] == [0o700, 0o600]
    assert token != stored_token(state, renew=True) == pairing_token(state)


def test_version_1_is_read(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "formats" / "pairing-token-v1", tmp_path / TOKEN_FILE)
    assert pairing_token(tmp_path) == "00112233445566778899aabbccddeeff"


def test_version_1_of_the_editing_token_is_read(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "formats" / "editing-token-v1", tmp_path / EDITING_FILE)
    assert pairing_token(tmp_path, EDITING_FILE) == "ffeeddccbbaa99887766554433221100"


@pytest.mark.parametrize("content", [b"", b"\0" * 49, b"p300d-pairing 1 \n", b"p300d-pairing 1 abc\n"])
def test_a_damaged_file_never_gives_a_weak_token(tmp_path, content):
    (tmp_path / TOKEN_FILE).write_bytes(content)
    assert len(pairing_token(tmp_path)) == 32


def test_a_running_daemon_keeps_its_token_when_the_disk_fails(tmp_path, caplog):
    state = tmp_path / "state"
    token = pairing_token(state)
    shutil.rmtree(state)
    state.touch()
    assert pairing_token(state) == token
    assert pairing_token(state / "never") == pairing_token(state / "never")
    assert caplog.text.count("Cannot keep the pairing token") == 1
    with pytest.raises(InputError, match="Cannot use the pairing token"):
        stored_token(state)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_under_sudo_the_file_goes_to_the_folders_owner(tmp_path):
    os.chown(tmp_path, 1234, 1234)
    stored_token(tmp_path / "room", renew=True)
    assert {path.stat().st_uid for path in tmp_path.rglob("*")} == {1234}


def test_links_name_an_address_that_a_tablet_can_open():
    assert link("::1", 1, "t", secure=True, caregiver=True) == "https://[::1]:1/caregiver?token=t"
    assert link("0.0.0.0", 1, "t", secure=False).split("/")[2] not in ("0.0.0.0:1", "127.0.0.1:1")
