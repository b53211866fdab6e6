import os
import re
import socket
import subprocess
import urllib.request

import pytest
from websockets.sync.client import connect

from p300d.cli import main
from p300d.config.loading import load_config
from p300d.doctor.findings import FAILED
from p300d.doctor.links import check_links
from p300d.web.pairing import EDITING_FILE, pairing_token, tokens_from
from tests.support.cli import P300D, refuses, succeeds
from tests.support.linked import pair_as_release_3
from tests.support.mosquitto import Mosquitto
from tests.support.waiting import free_port


def write_config(folder, panel="", host="127.0.0.1"):
    path = folder / "p300d.toml"
    path.write_text(
        f'state_dir = "state"\n[amplifier]\nboard = "synthetic"\n[panel]\nlisten = "{host}:8400"\n{panel}\n'
        '[[menu.home]]\nlabel = "Lamp"\n'
    )
    return path


def links(output):
    return re.findall(r"http\S+", output)


def test_it_prints_the_daemons_links_with_their_codes(tmp_path):
    tokens = tokens_from(pairing_token(tmp_path / "state", EDITING_FILE))
    output = succeeds("pair", "--config", write_config(tmp_path))
    pages = (("", "panel"), ("caregiver", "watch"), ("caregiver", "edit"))
    assert links(output) == [f"http://127.0.0.1:8400/{page}?token={tokens[right]}" for page, right in pages]
    assert output.count("▄▄▄▄▄") >= 4  # the codes' corner marks
    assert "this computer only" in output


def test_renewing_changes_the_daemons_token(tmp_path):
    old, old_editing = pairing_token(tmp_path / "state"), pairing_token(tmp_path / "state", EDITING_FILE)
    config = write_config(tmp_path, 'kind = "mqtt"')
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    output = succeeds("pair", "--config", config, "--renew", "--host", "pi.test", env=ascii_only)
    tokens = tokens_from(pairing_token(tmp_path / "state", EDITING_FILE))
    assert links(output) == [f"http://pi.test:8400/caregiver?token={tokens[right]}" for right in ("watch", "edit")]
    assert old != pairing_token(tmp_path / "state") and old_editing not in output


@pytest.fixture
def on_the_network(tmp_path, capsys):
    """Runs a command in this process, and gives what it printed. No server is started at that address."""
    path = write_config(tmp_path, host="192.168.77.2")

    def run(*words):
        assert main([*words, "--config", str(path)]) == 0
        return capsys.readouterr().out

    run.doctor = lambda: [finding.grade for finding in check_links(load_config(path))]
    return run


def test_a_new_setup_is_led_through_trust_and_told_of_a_name_that_browsers_would_refuse(on_the_network):
    trust, *others = links(on_the_network("pair"))
    assert trust == "http://192.168.77.2:8400/trust" and len(others) == 3
    assert all(link.startswith("https://192.168.77.2:8400/") for link in others) and on_the_network.doctor() == ["ok"]
    assert "browsers refuse links to pi.test" in on_the_network("pair", "--app", "--host", "pi.test")
    on_the_network("https", "--host", "192.168.77.3")
    assert on_the_network.doctor() == [FAILED]


def test_an_old_setup_is_offered_the_move_which_brings_new_tokens(tmp_path, on_the_network):
    pair_as_release_3(tmp_path / "state")
    before = on_the_network("pair", "--app")
    assert "http://192.168.77.2:8400/caregiver?token=ffeedd" in before and "To move to HTTPS" in before
    assert on_the_network.doctor() == ["warning"] and "has begun" in on_the_network("https")
    after = on_the_network("pair", "--app")
    assert "https://192.168.77.2:8400/caregiver" in after and "ffeedd" not in after and "still on its old" in after


def test_the_relay_keeps_an_old_link_and_moves_it_when_asked(tmp_path):
    pair_as_release_3(tmp_path / "relay")
    address = f"127.0.0.1:{free_port()}"
    options = ("--state-dir", tmp_path / "relay", "--listen", address, "--https", "--broker")
    old = f"http://{address}/?token={pairing_token(tmp_path / 'relay')}"
    with (
        Mosquitto(tmp_path) as broker,
        subprocess.Popen([P300D, "panel", *options, broker.address], stdout=subprocess.PIPE, text=True) as relay,
    ):
        try:
            new = next(line.strip() for line in relay.stdout if "token=" in line)
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert [fetch(link).status for link in (old, new)] == [200, 200]
            with connect(new.replace("http", "ws").replace("/?", "/socket/panel?tablet=own&"), proxy=None) as page:
                assert page.recv(30) == "seated"
            with pytest.raises(urllib.error.HTTPError, match="403"):
                fetch(old)
        finally:
            relay.terminate()


def test_a_state_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "state").touch()
    assert str(tmp_path / "state") in refuses("pair", "--config", write_config(tmp_path))


def test_the_relay_refuses_bad_options(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"127.0.0.1:{other.getsockname()[1]}"
        relay = ("panel", "--state-dir", tmp_path, "--listen", address, "--broker")
        assert "--broker" in refuses(*relay, "127.0.0.1:99999")
        assert "--name" in refuses(*relay, address, "--name", "a/#")
        assert "does not exist" in refuses(*relay, address, "--password-file", tmp_path / "missing")
        assert "Another program is using port" in refuses(*relay, address)
