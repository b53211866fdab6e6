import json
import shutil
from pathlib import Path

import pytest

from p300d.cli import main
from p300d.storage.formats import FAULTS, FaultEpisode
from p300d.storage.last_good import keep_as_good
from tests.support.waiting import free_port

FORMATS = Path(__file__).parents[1] / "formats"
CONFIG = """state_dir = "state"
[amplifier]
port = "no-such-port"
[panel]
kind = "mqtt"
[mqtt]
broker = "127.0.0.1:{port}"
username = "PRIVATE-user"
password = "PRIVATE-password"
[alerts]
notify = ["json://127.0.0.1:{port}/PRIVATE-topic"]
[speller]
phrases = ["PRIVATE phrase"]
[[menu.home]]
label = "PRIVATE label"
topic = "door/set"
payload = "PRIVATE-code"
say = "PRIVATE words"
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))
    (tmp_path / "state").mkdir()
    (tmp_path / "p300d.toml").write_text(CONFIG.format(port=free_port()))
    for name in ("memory-v2.json", "words-v2.json", "history-v1.json", "editing-token-v1"):
        shutil.copy(FORMATS / name, tmp_path / "state" / name.replace("-v1", "").replace("-v2", ""))
    fault = FaultEpisode("2026-01-02T03:04:05", "device", "PRIVATE label did not respond.")
    (tmp_path / "state" / FAULTS.name).write_bytes(FAULTS.encode([fault]))
    return tmp_path / "p300d.toml"


def bundle_of(path):
    out = path.with_name("help.json")
    assert main(["doctor", "--config", str(path), "--bundle", str(out)]) == 1
    text = out.read_text()
    token = (FORMATS / "editing-token-v1").read_text().split()[-1]
    assert not [private for private in ("PRIVATE", "Zorba", "response_uv", token) if private in text], text
    return json.loads(text)


def test_it_has_versions_faults_timings_and_the_config_and_nothing_private(path):
    bundle = bundle_of(path)
    assert "numpy==" in bundle["versions"]["packages"]
    assert [(each["source"], each["words"]) for each in bundle["faults"]] == [("device", "(left out) did not respond.")]
    assert any(day["command_s"] for day in bundle["days"])
    assert {"amplifier port", "broker"} <= {each["check"] for each in bundle["checks"] if each["grade"] == "FAILED"}
    assert (bundle["config"]["panel"]["kind"], bundle["config"]["panel"]["interval_ms"]) == ("mqtt", 175)
    assert bundle["menus"][0][0]["topic"] == "door/set"


def test_a_broken_config_is_not_quoted_and_the_faults_are_still_there(path):
    keep_as_good(path, path.read_text())
    path.write_text(path.read_text().replace('say = "PRIVATE words"', "say = PRIVATE words"))
    bundle = bundle_of(path)
    assert "line 18" in bundle["checks"][0]["words"] and bundle["faults"]


def test_it_replaces_only_a_bundle(path, capsys):
    before = path.read_bytes()
    assert main(["doctor", "--config", str(path), "--bundle", str(path)]) == 1
    assert "is not a p300d bundle" in capsys.readouterr().err and path.read_bytes() == before
    assert bundle_of(path)["config"]["name"] != "ward"
    path.write_text(f'name = "ward"\n{path.read_text()}')
    assert bundle_of(path)["config"]["name"] == "ward"
