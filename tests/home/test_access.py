"""The access list that the docs offer, loaded into a real mosquitto."""

from pathlib import Path

import pytest

from p300d.home import presence
from p300d.menus import Command, Fate, Item
from tests.support.home import DOOR, Room
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.waiting import wait_until

AT = "p300d/bedroom/"
ACL = (Path(__file__).parents[2] / "deploy" / "mosquitto.acl").read_text()
USERS = [line.split()[1] for line in ACL.splitlines() if line.startswith("user ")]
FOR_THE_TEST = "pattern readwrite fence/#\nuser watcher\ntopic readwrite #\n"


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path, users=dict.fromkeys([*USERS, "watcher"], "word"), acl=ACL + FOR_THE_TEST) as running:
        yield running


@pytest.fixture
def seen(broker):
    with Subscriber(broker.port, login=("watcher", "word")) as subscriber:
        yield subscriber


@pytest.fixture
def room(broker, seen):
    with Room(broker.address, username="p300d-bedroom", password="word") as running:
        yield running.wait_well()


def test_all_that_is_meant_to_work_does(broker, room):
    with (
        Subscriber(broker.port, login=("homeassistant", "word")) as assistant,
        Subscriber(broker.port, login=("front-door", "word")) as lock,
        Subscriber(broker.port, login=("panel-bedroom", "word")) as panel,
    ):
        lines = []
        room.link.subscribe(AT + "panel/from", lines.append)
        room.home.announce({"home": (Item("door", "Door"),)}, has_eeg=True)
        room.home.text("not sent yet")
        room.link.publish(AT + "panel/to", "a line")
        assert room.choose(message="hello") is Fate.SENT
        assistant.publish(AT + "control", "pause")
        assistant.publish("homeassistant/status", "online")
        panel.publish(AT + "panel/from", "an answer")
        assistant.wait_for("homeassistant/event/p300d_bedroom/item_door/config", 2)
        wait_until(lambda: room.controls == ["pause"] and lines == [b"an answer"])
        assert assistant.texts(AT + "message") == ["hello"]
        assert not assistant.on(AT + "text")
        for client, heard in [(lock, ["OPEN"]), (panel, ["a line"])]:
            client.catch_up()
            assert [message.text for message in client.messages] == heard
    assert room.faults == [""]


@pytest.mark.parametrize("user", ["homeassistant", "zigbee2mqtt", "front-door", "panel-bedroom"])
def test_nobody_else_can_write_a_selection_or_the_door_s_command(broker, seen, user):
    topics = [DOOR.topic, AT + "selection", AT + "message", AT + "status", AT + "panel/to"]
    with Subscriber(broker.port, login=(user, "word")) as other:
        for topic in topics if user == "panel-bedroom" else [*topics, AT + "panel/from"]:
            other.publish(topic, "x")
    seen.catch_up()
    assert not seen.messages


def test_a_device_left_off_the_list_fails_visibly_and_is_named(room):
    assert room.choose("fan", Command("cmnd/fan/POWER", "ON")) is Fate.UNSURE
    room.wait_fault("does not pass on cmnd/fan/POWER")
    assert room.choose() is Fate.SENT


def test_a_name_that_the_list_does_not_cover_is_reported(broker, monkeypatch):
    monkeypatch.setattr(presence, "DEAF_AFTER_S", 0.2)
    with Room(broker.address, "kitchen", username="p300d-bedroom", password="word") as room:
        room.wait_fault("does not pass on p300d/kitchen/#")
