"""From an announcement, through the keys that the app would write, to what is sent and what the person is told."""

import pytest

from p300d.caregiver.announced import devices_in
from tests.support.announcements import BRIGHTNESS, STATE, TASMOTA, TOGGLES, zigbee
from tests.support.devices import DONE, FAILED, FAILED_LATE, SENT, Bench, as_bytes


def picker(retained):
    return {each.name: each.actions for each in devices_in({key: as_bytes(value) for key, value in retained.items()})}


def sent(keys):
    command = Bench(keys).items[0].command
    return command.topic, command.payload


def discovered(kind, **config):
    return picker({f"homeassistant/{kind}/a/config": {"name": "A", "~": "a", "cmd_t": "~/set", **config}})["A"]


NUMBERED = {"val_tpl": "{{ value_json.relay['on'] | int }}", "pl_on": "go", "stat_on": 1, "stat_off": 0}
BOLT = {"value_template": "{{value_json.bolt}}", "state_locked": "in", "stat_unlocked": "out", "stat_jam": "stuck"}


@pytest.mark.parametrize(
    ("kind", "config", "action", "report", "told"),
    [
        ("lock", {}, "lock", "LOCKED", DONE),
        ("lock", {}, "lock", "JAMMED", FAILED),
        ("lock", {}, "lock", "UNLOCKED", FAILED),
        ("lock", {}, "unlock", "JAMMED", FAILED),
        ("lock", BOLT | {"pl_lock": "1"}, "lock", {"bolt": "in"}, DONE),
        ("lock", BOLT | {"pl_lock": "1"}, "lock", {"bolt": "stuck", "state": "LOCKED"}, FAILED),
        ("lock", BOLT, "lock", {"bolt": "what"}, SENT),
        ("switch", NUMBERED, "on", {"relay": {"on": 1}}, DONE),
        ("switch", NUMBERED, "on", {"relay": {"on": 0}, "state": "ON"}, FAILED),
        ("switch", NUMBERED, "on", {"other": 1}, SENT),
        ("switch", {"pl_on": "OFF", "pl_off": "ON"}, "on", "ON", FAILED),
        ("switch", {"val_tpl": "{{ value_json.on }}", "stat_on": True, "stat_off": False}, "off", {"on": False}, DONE),
        ("switch", {"val_tpl": "{{ 'OFF' if value == 'ON' else 'ON' }}"}, "on", "ON", SENT),
        ("switch", {"val_tpl": "{{ value.__class__() }}"}, "on", "OFF", SENT),
        ("fan", {"stat_val_tpl": "{{ value_json.fan }}"}, "on", {"fan": "OFF", "state": "ON"}, FAILED),
        ("light", {"schema": "json"}, "on", {"state": "ON"}, DONE),
        ("cover", {"stat_closing": "down"}, "close", "down", DONE),
        ("cover", {}, "close", "open", FAILED_LATE),
        ("cover", {"stat_t": None, "pos_t": "a/is", "pl_not_avail": "false"}, "close", "0", DONE),
        ("cover", {"stat_t": None, "pos_t": "a/is", "pos_open": 0, "pos_clsd": 255}, "close", "0", FAILED_LATE),
        ("button", {}, "press", "ON", SENT),
    ],
)
def test_a_discovered_device_is_read_as_it_says(kind, config, action, report, told):
    keys = discovered(kind, **{"stat_t": "~/is"} | config)[action]
    assert Bench(keys).choose().hear(("a/is", report)).outcome() == told


@pytest.mark.parametrize(
    ("config", "gone"),
    [
        ({"avty_t": "~/here"}, "offline"),
        ({"availability_topic": "a/here", "payload_not_available": "bye"}, "bye"),
        ({"avty": [{"t": "hub"}, {"topic": "~/here", "val_tpl": "{{ value_json.state }}"}]}, {"state": "offline"}),
    ],
)
def test_a_discovered_device_that_goes_offline_loses_its_state(config, gone):
    bench = Bench(discovered("switch", stat_t="a/is", **config)["on"]).hear(("a/is", "ON"))
    assert (bench.states, bench.hear(("a/here", gone)).states) == (["on"], [""])


def output(name):
    features = [TOGGLES | {"property": f"state_{name}"}, BRIGHTNESS | {"property": f"brightness_{name}"}]
    return {"type": "light", "endpoint": name, "features": features}


def feature(kind, **state):
    return {"type": kind, "features": [STATE | state]}


def group(name, *addresses):
    return {"friendly_name": name, "members": [{"ieee_address": each, "endpoint": 1} for each in addresses]}


ZIGBEE_HOME = {
    "home/z/bridge/devices": [
        zigbee("dimmer", output("l1"), output("l2")),
        zigbee("door", feature("lock", value_on="LOCK", value_off="UNLOCK")) | {"ieee_address": "0x02"},
        zigbee(
            "thermostat",
            feature("switch", property="auto_lock", value_on="AUTO", value_off="MANUAL"),
            feature("lock", property="child_lock", value_on="LOCK", value_off="UNLOCK"),
        )
        | {"ieee_address": "0x03"},
        zigbee("valve", feature("switch", value_on="OPEN", value_off="CLOSE")) | {"ieee_address": "0x04"},
        zigbee("ceiling", feature("fan", property="fan_state")) | {"ieee_address": "0x05"},
        "junk",
    ],
    "home/z/bridge/groups": [group("default_bind_group"), group("lights", "0x01"), group("hall", "0x01", "0x02"), 7],
    "homeassistant/light/1/light/config": {"name": "twice", "command_topic": "home/z/lights/set"},
}


def test_zigbee_groups_and_outputs_are_offered_but_no_settings():
    assert {name: " ".join(actions) for name, actions in picker(ZIGBEE_HOME).items()} == {
        "ceiling fan": "on off",
        "dimmer l1": "toggle on off dim",
        "dimmer l2": "toggle on off dim",
        "door": "lock unlock",
        "hall": "lock unlock",
        "lights": "toggle on off dim",
        "valve": "on off",
    }


@pytest.mark.parametrize(
    ("name", "action", "topic", "payload", "report"),
    [
        ("lights", "on", "lights", '{"state":"ON"}', {"state": "ON"}),
        ("dimmer l2", "dim", "dimmer/l2", '{"state":"ON","brightness":76}', {"state_l2": "ON", "brightness_l2": 76}),
        ("valve", "on", "valve", '{"state":"OPEN"}', {"state": "OPEN"}),
        ("ceiling fan", "off", "ceiling", '{"fan_state":"OFF"}', {"fan_state": "OFF", "state": "ON"}),
    ],
)
def test_a_picked_zigbee_device_is_sent_its_own_words_and_heard(name, action, topic, payload, report):
    keys = picker(ZIGBEE_HOME)[name][action]
    assert sent(keys) == (f"home/z/{topic}/set", payload)
    assert Bench(keys).choose().hear((f"home/z/{name.split()[0]}", report)).outcome() == DONE


def tasmota(**changes):
    return picker({"tasmota/discovery/A4CF12/config": TASMOTA | changes})


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"rl": [1, 1, 1], "fn": ["Tasmota", "Tasmota2", "Radio"]}, ["Kettle 1", "Kettle 2", "Radio"]),
        ({"rl": [1, 1], "fn": ["Tasmota"], "dn": "Tasmota"}, ["kettle 1", "kettle 2"]),
        ({"rl": [3, 3], "fn": ["Tasmota", "Tasmota2"]}, ["Kettle"]),
    ],
)
def test_tasmotas_relays_are_named_after_their_device(changes, names):
    assert list(tasmota(**changes)) == names


@pytest.mark.parametrize(
    ("changes", "action", "topic", "report"),
    [
        ({"ft": "%topic%/%prefix%"}, "on", "kettle/cmnd/POWER1", ("kettle/stat/POWER", "ON")),
        ({"state": ["AUS", "AN", "UM", "HALT"]}, "on", "cmnd/kettle/POWER1", ("stat/kettle/POWER", "AN")),
        (
            {"ft": "%topic%/%prefix%/", "rl": [3, 3]},
            "close",
            "kettle/cmnd/ShutterClose1",
            ("kettle/stat/RESULT", {"Shutter1": {"Position": 0}}),
        ),
    ],
)
def test_a_tasmota_with_topics_or_words_of_its_own_is_heard_too(changes, action, topic, report):
    keys = tasmota(**changes)["Kettle"][action]
    assert sent(keys)[0] == topic and Bench(keys).choose().hear(report).outcome() == DONE


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("shellybulb-1", "color"),
        ("shellycolorbulb-1", "color"),
        ("shellyrgbw2-1", "color"),
        ("ShellyBulbDuo-1", "light"),
    ],
)
def test_a_shelly_bulb_gets_the_topic_that_it_listens_to(name, part):
    assert sent({"shelly": name}) == (f"shellies/{name}/{part}/0/command", "toggle")
    assert sent({"shelly": name, "brightness": 30})[0] == f"shellies/{name}/{part}/0/set"
