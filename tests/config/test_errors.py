import re

import pytest

from p300d.config.loading import LIMIT_BYTES, load_config
from p300d.errors import InputError
from tests.support.configs import HOME, item, parsed, refusal

BACK = 'opens = "back"'


def test_every_error_at_once_with_line_key_value_and_guess():
    message = refusal(
        """nme = "bedroom"
[amplifier]
board = "cytn"
channels = ["Fz", "Cz"
[panel]
kind = tablet
interval_ms = 100

[[menu.home]]
label = “Lamp”
topic = "lamp/#"
[[menu.home]]
label = "Lamp"
tasmota = "plug"
action = "togle"
[[menu.home]]
label = "Kitchen"
opens = "kitchn"
[[menu.kitchen]]
label = "Kettle"
"""
    )
    found = re.findall(r"line (\d+): (.*)\n +(.*)", message)
    expected = [
        (1, 'nme = "bedroom"', 'Did you mean "name"?'),
        (3, 'board = "cytn"', 'Did you mean "cyton"?'),
        (4, 'channels = ["Fz", "Cz"', "A list needs"),
        (6, "kind = tablet", "straight quotes"),
        (7, "interval_ms = 100", "unsafe"),
        (10, "label = “Lamp”", "curly quotes (“ ”)"),
        (11, 'topic = "lamp/#"', "wildcard"),
        (13, 'label = "Lamp"', "already used on line 10"),
        (15, 'action = "togle"', 'Did you mean "toggle"?'),
        (18, 'opens = "kitchn"', 'Did you mean "kitchen"?'),
        (19, "[[menu.kitchen]]", "cannot be left"),
    ]
    assert [(int(line), quote) for line, quote, _ in found] == [entry[:2] for entry in expected]
    for (_, _, words), (_, _, wanted) in zip(found, expected, strict=True):
        assert wanted in words


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("version = 2", 1, "newer p300d"),
        ('name = "a/b"', 1, "slash"),
        ('name = ".."', 1, "letters or digits"),
        ("state_dir = 3", 1, "path in quotes"),
        ("panel = 3", 1, "This is a section"),
        ("[pannel]\nkind = 1", 1, 'Did you mean "panel"?'),
        ("[[panel]]", 1, "one bracket"),
        ("[panel", 1, "one bracket"),
        ("[[menus.home]]", 1, 'Did you mean "menu"?'),
        ("[menu.home]\nlabel = 'A'", 1, "[[menu.home]]"),
        ("[[menu]]\nlabel = 'A'", 1, "which menu"),
        ("just words", 1, "A line is"),
        ("[panel]\nname = 'x'", 2, "top of the file"),
        ("[panel]\nkind =", 2, "missing"),
        ("[panel]\nkind = 'tablet", 2, "do not pair"),
        ("[panel]\nkind = ‘tablet’", 2, "curly quotes (‘ ’)"),
        ('[panel]\nkind = "tablet”', 2, "curly quotes (”)"),
        ("[panel]\nkind = 'mqtt'\nKind = 'mqtt'", 3, "already set on line 2"),
        ("[panel]\ninterval_ms = 149", 2, "unsafe"),
        ("[panel]\ninterval_ms = 200 ms", 2, "plain number"),
        ("[panel]\nflash_ms = true", 2, "a number"),
        ("[panel]\nflash_ms = 170", 2, "at most 145"),
        ("[panel]\ncertificate = 'a'", 2, "both"),
        ("[panel]\nkind = 'serial'\nport = '/dev/ttyUSB0'", 3, "amplifier is on that port"),
        ("[sleep]\nafter_s = nan", 2, "a number"),
        ("[sleep]\nafter_s = -1", 2, "0 or more"),
        ("[sleep]\nat_start = yes", 2, "true or false"),
        ("[speller]\nlanguage = 'Spansh'", 2, 'Did you mean "spanish"?'),
        ("[speller]\nphrases = 'Hello'", 2, "a list"),
        ("[amplifier]\nboard = 'streaming'", 2, "over the network"),
        ("[amplifier]\nboard = 'emotibit'", 2, "no EEG"),
        ("[amplifier]\nboard = 'playback'", 2, "add file"),
        ("[amplifier]\nchannels = ['Cz', 'CZ']", 2, "twice"),
        ("[amplifier]\nboard = 'ganglion'\nchannels = 'A B C D E'", 3, "4 inputs"),
        ("[amplifier]\nboard = 'dasy'\nchannels = 'A B C D E F G H I'", 2, "no such board"),
        ('[amplifier]\nfile = "C:\\Users\\x"', 2, "backslash"),
        ("[mqtt]\nbroker = 'host:99999'", 2, "65535"),
        ("[mqtt]\nhost = 'host'", 2, 'Did you mean "broker"?'),
        ("[mqtt]\npassword = 'x'", 2, "needs a username"),
        ("[mqtt]\ntls = true", 2, "no TLS"),
        ("[[menu.home]]\ntopic = 'a'", 1, "label"),
        ("[[menu.home]]\nlable = 'A'", 2, 'Did you mean "label"?'),
        (item("home", "A", "label = 'B'"), 3, "line of its own"),
        (item("home", "None"), 2, "No id"),
        (item("home", "💡"), 2, "No id"),
        (item("home", "A", "id = 'N/A'"), 3, "p300d's own"),
        (item("home", "A", "id = '~1'"), 3, "p300d's own"),
        (item("home", "A", "topic = 'a/+/b'"), 3, "wildcard"),
        (item("home", "A", "zigbee2mqtt = '#'"), 3, "wildcard"),
        (item("home", "A", "topic = 'p300d/bedroom/control'"), 3, "p300d's own"),
        (item("home", "A", "esphome = 'p300d/switch/a'"), 3, "p300d's own"),
        (item("home", "A", 'topic = "a\\u0000"'), 3, "control character"),
        (item("home", "A", "topic = 'a'", 'payload = "{"a": 1}"'), 4, "single quotes"),
        (item("home", "A", "payload = 'ON'"), 3, "without topic"),
        (item("home", "A", "topic = 'a'", "tasmota = 'b'"), 4, "only one thing"),
        (item("home", "A", "shelly = 'kitchen'"), 3, "generation = 2"),
        (item("home", "A", "esphome = 'lamp'"), 3, "DEVICE/KIND/NAME"),
        (item("home", "A", "esphome = 'front/lock/door'"), 1, "action ="),
        (item("home", "A", BACK), 3, "leads nowhere"),
        (item("home", "A", "opens = 'garage'"), 3, "leads nowhere"),
        (item("garage", "A", BACK), 1, "Nothing leads from home"),
        (item("sleep", "A", BACK), 1, "meaning of its own"),
        (item("home", "Send") + item("home", "Write", "opens = 'speller'"), 2, "speller key"),
    ],
)
def test_one_slip_is_one_error_at_its_line(text, line, words):
    message = refusal(f"{text}\n{HOME}")
    assert "has 1 error:" in message
    assert f"line {line}: " in message
    assert words in message


def test_the_lines_offered_mend_a_menu_that_cannot_be_left():
    # Back in the inner menu only returns to the outer one.
    text = item("home", "A", 'opens = "Küche"') + item("Küche", "B", 'opens = "oven"') + item("oven", "Back", BACK)
    message = refusal(text)
    assert 'The menu "küche" cannot be left' in message
    assert len(parsed(text + message.partition("Add these lines:")[2]).menus["küche"]) == 2


def test_a_way_on_to_home_will_do():
    text = item("home", "Go", 'opens = "a"') + item("a", "Go", 'opens = "b"')
    assert list(parsed(text + item("b", "Go", 'opens = "home"')).menus) == ["home", "a", "b"]
    assert refusal(text + item("b", "Go", 'opens = "a"')).count("cannot be left") == 2


def test_items_that_act_have_unique_ids_across_menus():
    text = HOME + item("home", "More", 'opens = "more"') + item("more", "Back", BACK)
    assert "already used on line 2" in refusal(text + item("more", "Other", 'id = "LAMP"'))


def test_no_home():
    assert 'no menu named "home"' in refusal("")
    assert 'Did you mean "home"?' in refusal(item("hom", "Lamp"))


@pytest.mark.parametrize(
    "text",
    [
        "[mqtt]\npassword = hunter2",
        "[mqtt]\npassword = “hunter2”",
        "[mqtt]\npassword: hunter2",
        "[mqtt]\nhunter2",
        "[mqtt]\npw = 'hunter2'",
        "[mqtt]\npassword = 'hunter2'",
        "[mqtt]\nusername = 'u' password = 'hunter2'",
        "[mqtt]\nbroker = 'mqtt://u:hunter2@host'",
        "[mqtt]\nbroker = 'u:hunter2@host'",
        "[mqtt] password = 'hunter2'",
        "[panel]\npasword = 'hunter2'",
        "mqtt = {password = 'hunter2', tls = 7}",
    ],
)
def test_no_error_shows_a_password(text):
    assert "hunter2" not in refusal(f"{text}\n{HOME}")


def chain(depth):
    names = ["home", *(f"m{number}" for number in range(depth))]
    steps = "".join(item(name, "On", f'opens = "m{number}"') for number, name in enumerate(names[:-1]))
    return steps + "".join(item(name, "Back", BACK) for name in names[1:])


def wide(count):
    return "".join(item("home", f"Item {number}") for number in range(count))


def test_limits():
    assert len(parsed(chain(16)).menus) == 17
    assert "more than 16 menus deep" in refusal(chain(17))
    assert "room for 500 menus" in refusal(chain(500))
    assert len(parsed(wide(64)).menus["home"]) == 64
    assert "a screen holds 64" in refusal(wide(65))
    assert "6000 items" in refusal(wide(6001))
    assert "limit is 80" in refusal(item("home", "x" * 81))
    assert "limit is 16000" in refusal(item("home", "A", "topic = 'a'", f"payload = '{'x' * 16001}'"))
    assert "room for 48" in refusal(f"[speller]\nphrases = {[str(number) for number in range(49)]}\n{HOME}")


@pytest.mark.parametrize(
    "text",
    [
        "x\n" * 100_000,
        "a = " + "[" * 100_000,
        "a = " + "9" * 100_000,
        "a." * 100_000,
        '\\"""' * 50_000,
        "{\\rtf1 x}",
        "a = [\n" + " " * 900_000,
    ],
    ids=["lines", "nesting", "digits", "dots", "quotes", "rtf", "spaces"],
)
def test_what_is_no_config_gets_a_short_refusal(text):
    assert len(refusal(text)) < 8000


def test_a_file_too_large(tmp_path):
    path = tmp_path / "config.toml"
    path.write_text(HOME + "#" * LIMIT_BYTES)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load_config(path)
