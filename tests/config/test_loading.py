import re
import tomllib
import unicodedata
from pathlib import Path

import pytest
from brainflow.board_shim import BoardIds, BoardShim

from p300d.config.boards import BOARDS, board_name
from p300d.config.loading import load_config
from p300d.config.notes import notes
from p300d.config.schema import MqttSettings
from p300d.errors import InputError
from p300d.menus import Command, Item
from tests.support.configs import HOME, ROOT, item, parsed, refusal

EXAMPLE = re.search(r"```toml\n(.*?)```", (ROOT / "docs/config.md").read_text(), re.DOTALL)[1]
ACCENTED = EXAMPLE.replace("Write", "Écrire à Zoë")


def test_the_example():
    config = parsed(EXAMPLE)
    assert (config.name, config.amplifier.port, config.panel.kind) == ("bedroom", "/dev/ttyUSB0", "tablet")
    assert config.amplifier.channels == ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
    assert config.mqtt.address == ("homeassistant.local", 1883)
    unlock = Command("entity/command", '{"entity":"lock.front_door","action":"unlock","data":{}}', for_entity=True)
    assert config.menus == {
        "home": (
            Item("lamp", "Lamp", "lamp", Command("zigbee2mqtt/bedroom_lamp/set", '{"state":"TOGGLE"}')),
            Item("open-the-door", "Open the door", "door", unlock, confirm=True),
            Item("write", "Write", "write", opens="speller"),
        )
    }


@pytest.mark.parametrize("name", ["six-appliances", "speller", "home"])
def test_shipped_configs_are_plain_toml_with_nothing_to_note(name):
    path = ROOT / "config" / f"{name}.toml"
    config = load_config(path)
    assert list(config.menus) == list(tomllib.loads(path.read_text())["menu"])
    assert list(notes(config)) == []


def test_every_shipped_config_uses_go_and_one_time_for_sleep():
    names = ("deploy/p300d", "config/home", "config/six-appliances", "config/speller")
    configs = [load_config(ROOT / f"{name}.toml") for name in names]
    assert [config.panel.choose for config in configs] == ["go"] * 4
    assert [config.sleep.after_s for config in configs] == [600] * 4


def test_version_1_still_loads():
    folder = ROOT / "tests/formats"
    config = load_config(folder / "config-v1.toml")
    paths = config.state_dir, config.amplifier.file, config.panel.key, Path(config.decoder.model)
    assert paths == tuple(folder / name for name in ("state", "signal.tsv", "panel.key", "own.model"))
    assert (config.panel.address, config.mqtt.address) == (("127.0.0.1", 8301), ("localhost", 8883))
    assert (config.speller.phrases, config.sleep.after_s) == (("Sí.", "Tengo sed."), 300)
    assert [entry.command for entry in config.menus["more"]] == [
        Command("cmnd/strip/POWER2", "TOGGLE"),
        Command("radio/command/switch:0", "toggle"),
        Command("bedroom/fan/ceiling/command", "TOGGLE"),
        None,
    ]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding, line_end):
    path = tmp_path / "config.toml"
    path.write_bytes(ACCENTED.replace("\n", line_end).encode(encoding))
    assert load_config(path) == parsed(ACCENTED)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ('"bedroom"', '" Bedroom "'),
        ("[amplifier]", "[ Amplifier ]"),
        ('board = "cyton"', 'BOARD\u00a0=\u00a0"Cyton Board"'),
        ('"Fz", "Cz"', '" FZ",  # the front\n  "cz"'),
        ('["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"]', '"Fz, Cz, P3, Pz, P4, po7, Oz, PO8"'),
        ('[panel]\nkind = "tablet"', '[Panel]\nKind = "Tablet "\nFlash ms = 100\nintervalMs = 175'),
        ("[[menu.home]]\nid", "[[Menu.Home]]\nID"),
        ('"toggle"', '"TOGGLE"'),
        ("true", "True"),
        ('"speller"', '" Speller\u200b"'),
        ("Écrire à", unicodedata.normalize("NFD", "Écrire  à")),
    ],
)
def test_names_as_people_type_them(clean, typed):
    assert clean in ACCENTED
    assert parsed(ACCENTED.replace(clean, typed)) == parsed(ACCENTED)


@pytest.mark.parametrize(("label", "encoding"), [("Лампа", "cp1251"), ("打开电视", "gbk"), ("Światło", "cp1250")])
def test_another_code_page_is_named_not_misread(tmp_path, label, encoding):
    path = tmp_path / "config.toml"
    path.write_bytes(item("home", label).encode(encoding))
    with pytest.raises(InputError, match=r"line 2(.|\n)*save as UTF-8"):
        load_config(path)


@pytest.mark.parametrize(
    ("label", "item_id"),
    [
        ("Küche: Licht!", "küche-licht"),
        ("Открыть дверь", "открыть-дверь"),
        ("電気", "電気"),
        ("बत्ती जलाओ", "बत्ती-जलाओ"),
        ("Þýða", "þýða"),
        ("💡 Anna’s “lamp”", "anna-s-lamp"),
    ],
)
def test_labels_in_any_script_make_ids(label, item_id):
    (made,) = parsed(item("home", label)).menus["home"]
    assert (made.label, made.id) == (label, item_id)


def test_one_menu_under_several_spellings_keeps_its_order_and_home_comes_first():
    text = item("Living Room", "A") + item("home", "Go", 'opens = "living_room"') + item("living-room", "B")
    menus = parsed(text + item('"LIVING ROOM"', "Back", 'opens = "Back"')).menus
    assert list(menus) == ["home", "living-room"]
    assert [entry.id for entry in menus["living-room"]] == ["a", "b", "back"]
    assert menus["home"][0].opens == "living-room"


def test_inline_tables_and_payloads_that_are_not_text():
    text = """Panel.Kind = "mqtt"\n[menu]\nhome = [\n {Label = "A", topic = "a", payload = {State = "ON", n = [1]}},
        {label = 2, topic = "b", payload = 50}]"""
    config = parsed(text)
    assert config.panel.kind == "mqtt"
    assert [entry.command.payload for entry in config.menus["home"]] == ['{"State":"ON","n":[1]}', "50"]


def test_the_state_folder(monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", "/state")
    assert parsed(EXAMPLE).state_dir == Path("/state/p300d/bedroom")
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/p300d")
    assert parsed(EXAMPLE).state_dir == Path("/var/lib/p300d")


def test_the_synthetic_board_needs_no_port_or_channels():
    amplifier = parsed('[amplifier]\nboard = "synthetic"\n' + HOME).amplifier
    assert (amplifier.port, amplifier.channels) == ("", ())


def test_the_table_of_boards_is_brainflows():
    theirs = [board for board in BoardIds if board not in (BoardIds.NO_BOARD, BoardIds.STREAMING_BOARD)]
    assert len(theirs) == len(BOARDS)
    for board in theirs:
        inputs = len(BoardShim.get_board_descr(board).get("eeg_channels", ()))
        assert BOARDS[board_name(board.name)] == (board.value, inputs)


def test_the_embedded_broker_leaves_loopback_only_with_credentials(tmp_path, monkeypatch):
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    (tmp_path / "mqtt-password").write_text("\n")
    assert MqttSettings().listen == MqttSettings(username="u").listen == "127.0.0.1:1883"
    assert "anyone on the network" in refusal('[mqtt]\nlisten = "0.0.0.0"\n' + HOME).lower()
    with pytest.raises(InputError, match="without a password"):
        MqttSettings(username="u", listen="0.0.0.0:1883").secret()
    (tmp_path / "mqtt-password").write_bytes(b"from systemd\r\n")
    settings = MqttSettings(username="u")
    assert (settings.listen, settings.address) == ("0.0.0.0:1883", ("127.0.0.1", 1883))
    assert settings.secret() == "from systemd"
    (tmp_path / "file").write_text("from a file\n")
    assert MqttSettings(username="u", password_file=tmp_path / "file").secret() == "from a file"
    assert MqttSettings(username="u", password="given").secret() == "given"


@pytest.mark.parametrize(
    ("broker", "address"),
    [("Host.local:1884", ("host.local", 1884)), ("[::1]:1884", ("::1", 1884)), ("::1", ("::1", 1883))],
)
def test_broker_addresses(broker, address):
    assert MqttSettings(broker=broker).address == address
