import os
import re

from tests.support.cli import p300d, refuses, succeeds
from tests.support.configs import HOME, ROOT, item


def test_it_prints_the_config_as_understood_without_its_password(tmp_path):
    path = tmp_path / "config.toml"
    text = 'name = "My Room"\nstate_dir = "state"\n[mqtt]\nusername = "u"\npassword = "hunter2"\n'
    path.write_text(text + item("home", "Дверь", 'zigbee2mqtt = "door"', 'action = "Unlock"'))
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
