"""What is announced, and when. tests/system/ puts the same before a real Home Assistant."""

import re

from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import topic_matches_sub

from p300d.home import discovery
from p300d.menus import Item
from tests.support.configs import ROOT
from tests.support.home import Room
from tests.support.mosquitto import Subscriber
from tests.support.waiting import wait_until

LAMP, TV, MORE = Item("lamp", "Lamp"), Item("tv", "TV"), Item("more", "More", opens="other")
LAMP_TOPIC = "homeassistant/event/p300d_bedroom/item_lamp/config"


def retained(broker, kind="event"):
    with Subscriber(broker.port, f"homeassistant/{kind}/#") as late:
        late.catch_up()
        return sorted("/".join(message.topic.split("/")[2:4]) for message in late.messages if message.retain)


def test_one_device_with_an_event_for_each_item_that_acts(broker, room, seen):
    room.home.announce({"home": (LAMP, MORE), "other": (TV, LAMP, Item("call", "Call", opens="help"))}, has_eeg=True)
    room.sync()
    assert retained(broker) == ["p300d_bedroom/item_call", "p300d_bedroom/item_lamp", "p300d_bedroom/item_tv"]
    seen.catch_up()
    configs = [message.json() for message in seen.messages if message.topic.endswith("/config")]
    assert {tuple(config["device"]["identifiers"]) for config in configs} == {("p300d_bedroom",)}
    assert {config["command_topic"] for config in configs if "command_topic" in config} == {
        "p300d/bedroom/control",
        "p300d/bedroom/notice",
    }
    buttons = {config["unique_id"]: config["payload_press"] for config in configs if "payload_press" in config}
    assert buttons == {
        f"p300d_bedroom/{word}": word for word in ("wake", "read", "calibrate", "acknowledge", "rollback")
    }


def test_it_is_announced_again_on_the_birth_message(room, seen):
    room.home.announce({"home": (LAMP,)}, has_eeg=True)
    room.sync()
    seen.publish("homeassistant/status", "offline")
    seen.publish("homeassistant/status", "online")
    seen.wait_for(LAMP_TOPIC, 2)
    room.sync()
    seen.catch_up()
    assert len(seen.on(LAMP_TOPIC)) == 2


def test_removed_items_are_withdrawn_on_a_reload_and_after_a_restart(broker):
    with Room(broker.address, "kitchen") as kitchen, Room(broker.address) as room:
        kitchen.home.announce({"home": (LAMP,)}, has_eeg=True)
        room.home.announce({"home": (LAMP, TV, Item("fan", "Fan"))}, has_eeg=True)
        room.wait_well()
        room.home.announce({"home": (LAMP, TV)}, has_eeg=True)
        room.sync()
        kitchen.wait_well()
    assert retained(broker) == ["p300d_bedroom/item_lamp", "p300d_bedroom/item_tv", "p300d_kitchen/item_lamp"]
    with Room(broker.address) as room:
        room.home.announce({"home": (TV,)}, has_eeg=True)
        wait_until(lambda: retained(broker) == ["p300d_bedroom/item_tv", "p300d_kitchen/item_lamp"])
    with Room(broker.address, home_assistant=False) as room:
        room.home.announce({"home": (TV,)}, has_eeg=True)
        wait_until(lambda: not any("bedroom" in found for found in retained(broker, "+")))


@given(name=st.text(min_size=1), ids=st.sets(st.text(min_size=1), min_size=1, max_size=5), label=st.text())
def test_any_name_and_id_make_valid_distinct_topics_and_stay_out_of_the_templates(name, ids, label):
    configs = discovery.describe(name, "p300d/x/", {"home": tuple(Item(each, label) for each in ids)}, True)
    assert sum("/event/" in topic for topic in configs) == len(ids)
    for topic, config in configs.items():
        assert re.fullmatch(r"homeassistant/\w+/[\w-]+/[\w-]+/config", topic, re.ASCII)
        assert topic_matches_sub(discovery.pattern(name), topic)
        if "/item_" in topic:
            literal = re.search(r"== '([\w\\-]+)' else", config["value_template"], re.ASCII)[1]
            assert literal.encode().decode("unicode-escape") in ids


def test_the_ids_of_the_manual_are_asked_for_and_no_example_depends_on_one():
    configs = discovery.describe("bedroom", "", {"home": (LAMP,)}, has_eeg=True)
    asked = {config.get("default_entity_id") for config in configs.values()}
    manual = (ROOT / "docs" / "home-assistant.md").read_text()
    assert asked - {None} == set(re.findall(r"`((?!event)\w+\.p300d_bedroom_\w+)`", manual))
    assert "p300d_bedroom" not in (ROOT / "deploy" / "home-assistant" / "automations.yaml").read_text()
