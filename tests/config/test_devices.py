"""What items send, what devices report, and what `check` says of them."""

import io
import json
import os
import wave

import pytest
from PIL import Image

from p300d.config.loading import load_config
from p300d.config.notes import notes
from p300d.errors import InputError
from p300d.menus import Command
from tests.support.configs import item, parsed, refusal
from tests.support.media import photo, tone


def first(*lines, label="A"):
    return parsed(item("home", label, *lines)).menus["home"][0]


@pytest.mark.parametrize(
    ("lines", "service", "data"),
    [
        (['entity = "light.a"'], "toggle", {}),
        (['entity = "Light.A"', "brightness = 30"], "turn_on", {"brightness_pct": 30}),
        (['entity = "cover.a"', 'action = "close"'], "close_cover", {}),
        (['entity = "cover.a"', 'action = "cover.open_cover"'], "open_cover", {}),
        (['entity = "cover.a"', "position = 40"], "set_cover_position", {"position": 40}),
        (['entity = "scene.a"'], "turn_on", {}),
        (['entity = "media_player.a"', 'action = "Volume up"'], "volume_up", {}),
        (
            ['entity = "climate.a"', 'action = "set_temperature"', "data = {temperature = 21}"],
            "set_temperature",
            {"temperature": 21},
        ),
    ],
)
def test_an_entitys_action(lines, service, data):
    order = json.loads(first(*lines).command.payload)
    assert (order["action"], order["data"]) == (service, data)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (['entity = "lock.a"'], 'action = "lock"'),
        (['entity = "lock.a"', 'action = "toggle"'], 'action = "lock"'),
        (['entity = "lamp"'], "light.bedroom_lamp"),
        (['entity = "light.a"', 'data = {area_id = "all"}'], "other entities"),
        (['entity = "switch.a"', "brightness = 3"], "for a light"),
        (['tasmota = "a"', "brightness = 101"], "100 or less"),
        (['tasmota = "a"', "brightness = 5", 'action = "off"'], "already says"),
        (['tasmota = "a"', "repeat = true", "confirm = true"], "never repeat"),
        (['entity = "lock.a"', 'action = "lock"', "repeat = true"], "never repeat"),
        (['do = [{zigbee2mqtt = "a", action = "unlock"}]', "repeat = true"], "never repeat"),
        (['topic = "a"', 'action = "off"'], "no effect without"),
        (['topic = "a"', 'state_key = "on"'], "no effect without state_topic"),
        (['topic = "a"', 'state_topic = "b"', 'state_words = {onn = "1"}'], 'Did you mean "on"?'),
        (['topic = "a"', 'state_topic = "b"', 'state_words = "1"'], "own words"),
        (['topic = "a"', 'state_topic = "b"', 'availability_topic = ["c", "#"]'], "wildcard"),
        (['tasmota = "a"', 'base_topic = "b"'], "no effect without zigbee2mqtt"),
        (["do = []"], "1 to 16 devices"),
        (["do = [{}]"], "names no device"),
        (['do = [{tasmota = "a", acton = "on"}]'], 'Did you mean "action"?'),
        (["say = 3"], "words in quotes"),
        (['picture = "../maria.jpg"'], "leaves the config's folder"),
        (['sound = "/etc/a.ogg"'], "leaves the config's folder"),
        (['picture = "a.svg"'], "must end in"),
    ],
)
def test_a_slip_is_one_error(lines, words):
    message = refusal(item("home", "A", *lines))
    assert "has 1 error" in message and words in message


@pytest.mark.parametrize(
    ("label", "device", "payload"),
    [
        ("Lock the door", "front", "LOCK"),
        ("Unlock the door", "front", "UNLOCK"),
        ("Tür abschließen", "front", "LOCK"),
        ("Door lock", "front", None),
        ("Puerta", "front_lock", None),
        ("Open the door", "FrontDoorLock", None),
        ("Clock", "block_clock", "TOGGLE"),
        ("Lamp off", "lamp", "TOGGLE"),
    ],
)
def test_a_lock_is_never_toggled_by_default(label, device, payload):
    command = first(f'zigbee2mqtt = "{device}"', label=label).command
    assert (command and json.loads(command.payload)["state"]) == payload


def test_a_lock_under_another_base_topic_is_not_toggled_either():
    lines = ('zigbee2mqtt = "front"', 'base_topic = "home/zigbee"')
    assert first(*lines, label="Lock the door").command == Command("home/zigbee/front/set", '{"state":"LOCK"}')
    assert first(*lines, label="Door lock").withheld


def test_a_lock_is_known_by_another_item():
    text = item("home", "Front", 'zigbee2mqtt = "a"') + item("home", "B", 'zigbee2mqtt = "a"', 'action = "lock"')
    assert parsed(text).menus["home"][0].withheld


@pytest.mark.parametrize(
    ("label", "line", "words"),
    [
        ("Lock the door", 'zigbee2mqtt = "a"', 'action = "lock"'),
        ("Lamp off", 'zigbee2mqtt = "a"', 'action = "off"'),
        ("Apagar la luz", 'entity = "light.a"', 'action = "off"'),
        ("Curtains", 'zigbee2mqtt = "a"', "refuses"),
        ("Lamp", 'topic = "light.bedroom"', 'entity = "light.bedroom"'),
        ("María", 'icon = "maria.jpg"', 'picture = "maria.jpg"'),
        ("Lamp", "[sleep]\nafter_s = 5", "in seconds"),
        ("Lamp on or off", 'tasmota = "a"', ""),
        ("Lamp on the desk", 'tasmota = "a"', ""),
    ],
)
def test_check_notes(label, line, words):
    said = " ".join(notes(parsed(item("home", label, line))))
    assert words in said if words else "names no action" not in said


def test_an_item_of_version_1_may_still_be_called_clear():
    assert parsed(item("home", "Clear") + item("home", "Write", 'opens = "speller"'))


@pytest.mark.parametrize(
    ("lines", "icon"),
    [
        (['entity = "light.salon"'], "lamp"),
        (['entity = "media_player.salon"', 'action = "volume_up"'], "up"),
        (['zigbee2mqtt = "salon"', 'action = "close"'], "curtain"),
        (['esphome = "salon/fan/techo"'], "fan"),
        (["say = true"], "speak"),
    ],
)
def test_icons_are_guessed_without_english_labels(lines, icon):
    assert first(*lines, label="Salón").icon == icon


def huge_picture():
    Image.new("1", (9000, 9000)).save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def long_sound():
    with wave.open(content := io.BytesIO(), "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(bytes(8000 * 200))
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.jpg", lambda path: None, "does not exist"),
        ("a.jpg", lambda path: path.write_text("<svg onload=alert(1)>"), "not what its name says"),
        ("a.png", lambda path: path.write_bytes(photo()), "It is a .jpg file"),
        ("a.jpg", lambda path: path.write_bytes(photo()[:700]), "damaged"),
        ("a.jpg", lambda path: path.write_bytes(photo() + bytes(11 * 2**20)), "limit of 10 MB"),
        ("a.png", lambda path: path.write_bytes(huge_picture()), "million pixels"),
        ("a.jpg", lambda path: path.symlink_to(__file__), "leaves the config's folder"),
        ("a.jpg", os.mkfifo, "not a file"),
        ("a.ogg", lambda path: path.write_bytes(b"OggS" + bytes(99)), "damaged"),
        ("a.wav", lambda path: path.write_bytes(tone()[:20]), "damaged"),
        ("a.wav", lambda path: path.write_bytes(long_sound()), "over 120 seconds"),
    ],
)
def test_a_file_that_cannot_be_used_is_an_error_for_check_but_does_not_stop_the_daemon(tmp_path, name, make, words):
    make(tmp_path / name)
    config = tmp_path / "p300d.toml"
    config.write_text(item("home", "A", f'{"picture" if name.endswith(("jpg", "png")) else "sound"} = "{name}"'))
    with pytest.raises(InputError, match=f"line 3(.|\n)*{words}"):
        load_config(config, with_media=True)
    assert load_config(config).media == [tmp_path / name]


@pytest.mark.parametrize("emoji", ["🍵", "❤️", "1️⃣", "👩‍⚕️", "🇪🇸"])
def test_a_picture_may_be_an_emoji(emoji):
    assert first(f'picture = "{emoji}"').picture == emoji
