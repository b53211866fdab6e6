"""Which items ask first though they do not say so."""

import pytest

from tests.support.cli import succeeds
from tests.support.configs import item, parsed


def labels(listed):
    return [label.strip() for label in listed.split("|")]


RELAY, COVER = 'shelly = "shelly1-0123AB"', 'shelly = "shellyplus2pm-0123ab"; action = "open"'
ASKING = [
    ("A", 'zigbee2mqtt = "a"; action = "unlock"'),
    ("Lamp", 'entity = "lock.a"; action = "open"'),
    ("A", 'esphome = "a/lock/b"; action = "open"'),
    ("A", 'topic = "a/set"; payload = "unlock"'),
    ("A", 'topic = "a/set"; payload = { state = "UNLOCK" }'),
    ("A", 'topic = "front/lock/door/command"; payload = "OPEN"'),
    ("A", 'topic = "a"; payload = "0"; state_topic = "b"; action = "unlock"'),
    ("A", 'topic = "home/do"; payload = "open_gate"'),
    ("A", 'topic = "home/garage/set"; payload = "1"'),
    ("A", 'tasmota = "gate"'),
    ("A", 'tasmota = "garage"; action = "open"'),
    ("A", 'tasmota = "maglock"; action = "off"'),
    ("A", 'zigbee2mqtt = "FrontGate"; position = 30'),
    ("A", 'esphome = "yard/button/gate"'),
    ("A", 'esphome = "garage/cover/main"; action = "open"'),
    ("A", 'entity = "cover.double_garage"'),
    ("A", 'entity = "cover.garage_door"; action = "open_cover"'),
    ("A", 'entity = "script.unlock_all"'),
    ("Lights", 'do = [{ zigbee2mqtt = "lamp" }, { entity = "cover.gate", action = "open" }]'),
    ("Gate and light", f'do = [{{ zigbee2mqtt = "lamp" }}, {{ {RELAY} }}]'),
    ("Unlock the door", 'zigbee2mqtt = "a"'),
    ("Open the door", f'{RELAY}; action = "on"'),
    ("Open the gate", 'entity = "light.relay_2"; action = "on"'),
    ("Open the door", ""),  # for an automation
    ("Close the gate", RELAY),  # a toggle opens one that is shut
    ("Garage", RELAY),
    ("Garage shutter", COVER),
    *(
        (label, RELAY)
        for label in labels("""Abrir el portón|Puerta del garaje|Garagentor|Türöffner|Haustür öffnen
        |Ouvrir le portail|Cancello|Portão|Tuinpoort|Garagedeur|Otwórz bramę|Открыть ворота|Öppna grinden
        |Avaa autotallin ovi|Garázskapu|Garajı aç|ΓΚΑΡΑΖ|افتح البوابة|פתח את השער|Buka gerbang
        |Otevřít garáž|Deschide poarta""")
    ),
]
NOT_ASKING = [
    ("Lock the door", 'zigbee2mqtt = "a"'),
    ("Door", 'entity = "lock.a"; action = "lock"'),
    ("Door", 'topic = "front/lock/door/command"; payload = "LOCK"'),
    ("Gate", 'topic = "gate/set"; payload = { state = "CLOSE" }'),
    ("Gate", 'entity = "cover.gate"; action = "stop_cover"'),
    ("Gate", 'zigbee2mqtt = "gate"; position = 0'),
    ("Gate", 'topic = "cmnd/gate/ShutterClose1"'),
    ("Gate", 'entity = "script.close_gate"'),
    ("Close the gate", f'{RELAY}; action = "on"'),
    ("Lock the door", ""),
    ("Open the curtains", COVER),
    ("Open", 'tasmota = "a"; action = "open"'),
    ("Patio door blind", COVER),
    ("Open the garage window", COVER),
    ("Garage light", 'tasmota = "garage"'),
    ("Garage", 'zigbee2mqtt = "garage_light"'),
    ("Garage", 'entity = "light.garage"'),
    ("Gate", 'zigbee2mqtt = "a"; brightness = 30'),
    ("Garage dehumidifier", 'esphome = "garage/switch/dehumidifier"'),
    ("Night", 'do = [{ tasmota = "gate_light" }, { entity = "lock.a", action = "lock" }]'),
    ("Close gate and open curtains", 'do = [{tasmota = "gate", action = "close"}, {tasmota = "b", action = "open"}]'),
    ("Please open the door", "say = true"),
    ("Ask", 'topic = "hall/tts"; payload = "Please open the door"'),
    ("Someone is at the gate", f"{RELAY}; call = true"),
    *(
        (label, RELAY)
        for label in labels("""Clock|Outdoor socket|Doorbell|Monitor|Gateway|USB port|Luz del garaje
        |Garagenlicht|Licht am Tor
        |Lumière du portail|Luce cancello|Luz da garagem|Lamp bij de poort|Свет в гараже|Garaj ışığını aç|Las noticias
        |Oven|Garage AC""")
    ),
]


def written(label, keys, menu="home"):
    return item(menu, label, *keys.split("; "))


def asks(text):
    return [each.confirm for items in parsed(text).menus.values() for each in items]


@pytest.mark.parametrize(("label", "keys"), ASKING)
def test_what_may_open_a_way_in_asks_unless_told_not_to(label, keys):
    assert asks(written(label, keys)) == [True]
    assert asks(written(label, f"{keys}; confirm = false")) == [False]


@pytest.mark.parametrize(("label", "keys"), NOT_ASKING)
def test_nothing_else_asks(label, keys):
    assert asks(written(label, keys)) == [False]


def test_a_menu_or_another_item_gives_it_away():
    def in_menu(title):
        return item("home", title, 'opens = "m"') + written("Open", COVER, "m") + item("m", "Back", 'opens = "back"')

    assert asks(in_menu("Garage")) == [False, True, False] and not any(asks(in_menu("Curtains")))
    lock = 'zigbee2mqtt = "a"; action = '
    assert asks(written("A", lock + '"lock"') + written("B", lock + '"toggle"')) == [False, True]
    pulse = f'{RELAY}; action = "on"'
    assert asks(written("Open the gate", pulse) + written("Close the gate", pulse)) == [True, True]


def test_a_gate_that_repeated_still_loads_and_check_says_what_it_does_now(tmp_path):
    gate = 'tasmota = "gate"; repeat = true'
    (path := tmp_path / "p300d.toml").write_text(written("A", gate) + written("B", f"{gate}; confirm = false"))
    printed = succeeds("check", "--config", path)
    assert "asks again, then sends TOGGLE to cmnd/gate/POWER\n" in printed
    assert "): sends TOGGLE to cmnd/gate/POWER, again and again" in printed
    assert '"A" opens a door, gate or garage, so it asks first and does not repeat' in printed
    assert '"B" opens a lock, door, gate or garage without asking again' in printed
