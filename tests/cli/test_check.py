import os
import re

from tests.support.cli import p300d, refuses, succeeds
from tests.support.configs import HOME, ROOT, item


def test_it_prints_the_config_as_understood_without_its_password(tmp_path):
    path = tmp_path / "config.toml"
    text = 'name = "My Room"\nstate_dir = "state"\n[mqtt]\nusername = "u"\npassword = "hunter2"\n'
    path.write_text(text + item("home", "Дверь", 'zigbee2mqtt = "door"', 'action = "Unlock"', "confirm = false"))
    printed = succeeds("check", "--config", path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "p300d/my-room/" in printed
    assert 'Дверь (id дверь, icon lock): sends {"state":"UNLOCK"} to zigbee2mqtt/door/set' in printed
    assert "hunter2" not in printed
    for note in ("no Sleep", "no Call for help", "without asking again"):
        assert note in printed
    assert list(tmp_path.iterdir()) == [path]


def test_it_loads_nothing_that_could_touch_a_device_or_take_long():
    done = p300d("check", "--config", ROOT / "config/speller.toml", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "pydantic" in imported
    assert not imported & {"numpy", "brainflow", "serial", "paho", "aiohttp", "wordfreq"}
    assert re.search(r"A \[1\] +B \[2\]", done.stdout)


def test_refusals(tmp_path):
    path = tmp_path / "config.toml"
    assert "does not exist" in refuses("check", "--config", path)
    path.write_text('[panel]\nkind = "tablit"\n' + HOME)
    assert 'line 2: kind = "tablit"' in refuses("check", "--config", path)


def test_an_item_rests_unless_a_menu_has_that_name(tmp_path):
    path, night = tmp_path / "config.toml", item("home", "Night", 'opens = "Rest"')
    path.write_text(night)
    printed = succeeds("check", "--config", path)
    assert "Night (id night, icon rest): dims the panel and rests" in printed and "no Sleep" not in printed
    for name in ("rest", "REST"):
        path.write_text(night + item(name, "Back", 'opens = "back"'))
        printed = succeeds("check", "--config", path)
        assert "night (id night, icon menu): opens the menu rest" in printed.lower() and "no Sleep" in printed


def test_a_file_of_writing_that_the_daemon_would_refuse_is_refused(tmp_path):
    path, writing = tmp_path / "config.toml", tmp_path / "letters.txt"
    path.write_text('[speller]\nwriting = "letters.txt"\n' + HOME)
    assert "letters.txt" in succeeds("check", "--config", path).partition("Note:")[2]  # it may be copied there later
    writing.write_text("Dear Ana. " * 8_000_000)
    assert "larger than the limit of 8 MB" in refuses("check", "--config", path)
    writing.write_text("Dear Ana.")
    succeeds("check", "--config", path)


def test_with_no_amplifier_it_says_nothing_of_electrodes_or_flashing(tmp_path):
    path = tmp_path / "switch.toml"
    path.write_text('[amplifier]\nboard = "none"\n[switch]\n[[menu.home]]\nlabel = "Hello"\nsay = true\n')
    printed = succeeds("check", "--config", path)
    assert 'board = "none"' in printed and "help_after_s = 3" in printed and "step_s" not in printed
    assert "Note:" not in printed and "driver" not in printed
