"""Devices that answer, refuse and go offline, through the real daemon and mosquitto."""

import json

from tests.support.announcements import TOGGLES, zigbee
from tests.support.app import edit, request
from tests.support.configs import item
from tests.support.house import House

MENU = (
    item("home", "Wall", 'zigbee2mqtt = "wall/left"')
    + item("home", "Blind", 'tasmota = "blind"', 'action = "close"')
    + item("home", "Plug", 'tasmota = "plug"', "relay = 1")
)


def states(house):
    return {cell["id"]: cell["state"] for cell in house.panel.panel.view.get("cells", ()) if "state" in cell}


def answer(house, item_id, topic, report, words):
    house.choose(item_id)
    house.listener.publish(topic, json.dumps(report))
    house.wait(lambda: house.panel.panel.view.get("note", "").endswith(words))


def test_a_picked_lock_that_jams_is_not_done(tmp_path):
    lock = {"name": "Gate", "cmd_t": "gate/set", "stat_t": "gate", "val_tpl": "{{ value_json.bolt }}"}
    announcements = {
        "homeassistant/lock/gate/config": lock | {"stat_locked": "in", "stat_jam": "stuck", "avty_t": "gate/here"},
        "home/z/bridge/devices": [zigbee("lamp", {"type": "light", "features": [TOGGLES]})],
        "home/z/bridge/groups": [{"friendly_name": "lamps", "members": [{"ieee_address": "0x01"}]}],
    }
    with House(tmp_path, menu=MENU) as house:
        for topic, payload in announcements.items():
            house.listener.publish(topic, json.dumps(payload), retain=True)
        house.wait_well()
        devices = {each["name"]: each["actions"] for each in request(house, "/api/devices")[1]["devices"]}
        assert list(devices) == ["Gate", "lamp", "lamps"]
        assert edit(house, do="add", menu="home", fields={"label": "Gate", **devices["Gate"]["lock"]})[0] == 200
        house.listener.publish("gate", '{"bolt": "UNLOCKED"}', retain=True)
        house.wait(lambda: states(house) == {"gate": "unlocked"})
        answer(house, "gate", "gate", {"bolt": "stuck"}, "did not respond.")
        assert house.listener.texts("gate/set") == ["LOCK"] and states(house) == {}
        answer(house, "gate", "gate", {"bolt": "in"}, "Gate: done")
