"""The keys for calls, events and contacts."""

import pytest

from p300d.menus import Command
from tests.support.cli import succeeds
from tests.support.configs import HOME, item, parsed, refusal

SECRET = "s3cr3t"
DOOR = item("home", "Door", 'opens = "door"') + item("door", "Back", 'opens = "back"')
BELL = '[[event]]\ntopic = "bell"\ntext = "Ring"\n'
TOM = f'[[contact]]\nname = "Tom"\nnotify = "json://127.0.0.1/{SECRET}"\n'


@pytest.mark.parametrize(
    ("lines", "on", "off"),
    [
        (['opens = "help"', 'shelly = "shelly1-01"'], "on", "off"),
        (["call = true", 'tasmota = "a"', 'action = "off"', 'release = "on"'], "OFF", "ON"),
        (["call = true", 'tasmota = "a"', 'release = ""'], "ON", None),
        (["call = true", 'topic = "a"', "payload = 1", "release = 0"], "1", "0"),
        (["call = true", 'esphome = "a/button/b"'], "PRESS", None),
        (['opens = "help"', 'do = [{ tasmota = "a" }]'], "ON", "OFF"),
    ],
)
def test_a_call_switches_its_device_on_and_knows_how_to_release_it(lines, on, off):
    command = parsed(item("home", "Nurse", *lines)).menus["home"][0].command
    assert command == Command(command.topic, on, release=off and Command(command.topic, off))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (item("home", "A", "call = true", 'tasmota = "a"', 'action = "toggle"'), "switch it off again"),
        (item("home", "A", "call = true", 'esphome = "a/lock/b"', 'action = "open"'), "may not work a lock"),
        (item("home", "A", "call = true", 'tasmota = "a"', 'release = "of"'), 'Did you mean "off"'),
        (item("home", "A", 'tasmota = "a"', 'release = "off"'), "Add call = true"),
        (item("home", "A", 'opens = "sleep"', 'tasmota = "a"'), "only one thing"),
        (item("home", "A", "call = true", "repeat = true"), "Only a command can repeat"),
        (item("home", "A", 'entity = "lock.a"', 'action = "open"', "confirm = true", "again_s = 9"), "ask every time"),
        (item("home", "A", "again_s = 9"), "without confirm"),
        (item("home", "A", 'opens = "sleep"', "returns_home = true"), "opens something else"),
        (DOOR + BELL + 'offers = "dor"', 'Did you mean "door"'),
        (HOME + BELL.replace("bell", "bell/#"), "wildcard"),
        (HOME + BELL.replace("bell", "p300d/a/status"), "p300d's own"),
        (HOME + BELL + "payload = [1]", "or a table"),
        (HOME + '[[event]]\ntopic = "bell"', "needs a line such as text ="),
        (HOME + '[event]\ntopic = "bell"\ntext = "Ring"', "two brackets"),
        ("event = 1\n" + HOME, "its own [[event]]"),
        (HOME + TOM + TOM, "Another contact has this name"),
        (HOME + '[[contact]]\nname = "Tom"', "needs a line such as notify ="),
        (HOME + TOM.replace("json://", ""), "no Apprise URL"),
        (HOME + TOM.replace("notify", "address").replace("json://", ""), "no such setting"),
    ],
)
def test_a_mistake_is_one_error_with_its_fix_and_no_secret(text, words):
    said = refusal(text)
    assert "has 1 error" in said and words in said and SECRET not in said


def test_an_event_s_payload_keeps_its_case_and_check_shows_no_address(tmp_path):
    text = DOOR + BELL + 'payload = { Button1 = { Action = "SINGLE" } }\nOffers = "Door"\n' + TOM
    (event,) = parsed(text).events
    assert (event.payload, event.offers) == ({"Button1": {"Action": "SINGLE"}}, "door")
    (path := tmp_path / "p300d.toml").write_text(text)
    said = succeeds("check", "--config", path)
    assert 'tells "Ring", and offers the menu door' in said and "Contacts: Tom" in said
    assert SECRET not in said + repr(parsed(text))
