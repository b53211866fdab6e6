"""These tests run the daemon's wiring in simulated time. The other files here run it on real devices and sockets."""

import json

import pytest

from p300d.engine.effects import Memory
from p300d.storage.formats import MEMORY
from p300d.web.pairing import EDITING_FILE
from tests.promises.household import BUTTON, LAMP
from tests.promises.room import lived_in
from tests.support.configs import item
from tests.support.world import bedroom


def heard_in(room):
    """Return a list that gathers each (topic, payload) on the broker from now on."""
    heard = []
    room.broker.listeners.append(lambda *message: heard.append(message))
    return heard


@pytest.mark.parametrize(("fault", "source"), [("cap off", "cap"), ("tablet dead", "panel")])
def test_a_lasting_fault_rings_the_phone_and_its_mend_ends_the_alarm(fault, source):
    with lived_in("room: eeg") as room:
        room.wait_until(lambda: room.status["guard_s"])
        room.wait(10)
        assert not room.phones.rung
        room.play(f"fault: {fault}")
        (told,) = room.wait_until(lambda: [each for each in room.phones.rung if "cannot choose" in each.words], 120)
        assert room.status["alarm"] and room.status["faults"][source] == room.status["stranded"]
        assert "Stranded" in told.words and (source == "panel" or room.tablet.page.alarm)
        room.play(f"mended: {fault}")
        room.wait_until(lambda: not (room.status["stranded"] or room.tablet.page.alarm))


def test_with_the_cap_off_scanning_takes_over_within_ten_seconds_and_hands_back():
    with lived_in("room: eeg, button") as room:
        heard = heard_in(room)
        room.play("fault: cap off")
        room.wait_until(lambda: room.status["scanning"], 10)
        room.wait_until(lambda: tuple(room.tablet.page.ring) == (room.tablet.ids.index("lamp"),))
        room.wait(0.4)  # Nobody reacts sooner.
        for payload in (b'{"battery": 90}', b'{"action": "single", "battery": 90}'):
            room.broker.publish(BUTTON, payload)
        room.wait_until(lambda: f"{LAMP}/set" in dict(heard) and room.status["switch"]["presses"])
        assert room.status["faults"] and not room.status["stranded"] and room.status["switch"]["presses"] == 1
        room.play("mended: cap off")
        room.wait_until(lambda: not room.status["scanning"])
        last = room.tablet.page.lit
        room.wait_until(lambda: room.tablet.page.lit != last)
        room.wait(2)
        assert [json.loads(payload)["item"] for topic, payload in heard if topic.endswith("/selection")] == ["lamp"]


def test_a_person_who_looks_away_causes_no_command():
    world = bedroom()
    world.run(60)  # This is more than two whole selections.
    assert world.status["state"] == "choosing" and not world.delivered and not world.person.chosen


def test_lost_files_reach_the_phone_and_the_alarm_comes_with_the_amplifier_unplugged():
    with lived_in("room: eeg") as room:
        state_dir, phones = room.computer.state_dir, room.phones
        room.play("fault: daemon killed")
        (state_dir / MEMORY.name).write_bytes(MEMORY.encode(Memory(paused=True)))
        for name in ("alerts.json", EDITING_FILE):
            (state_dir / name).write_text("")
        room.play("fault: amplifier dead")
        room.play("mended: daemon killed")
        room.play("caregiver pairs the tablet")
        room.wait_until(lambda: phones.told(0, "alerts.json was damaged") and phones.told(0, "p300d pair"))
        room.wait_until(lambda: room.status["alarm"] and phones.told(0, "cannot choose"), 120)
        room.broker.publish("p300d/bedroom/control", b"dismiss")
        room.wait_until(lambda: "lost" not in room.status["faults"])


def test_states_follow_outputs_and_presence_and_a_moving_blind_has_obeyed():
    def states():
        return {cell["id"]: cell["state"] for cell in room.tablet.page.view.get("cells", ()) if "state" in cell}

    menu = (
        item("home", "Wall", 'zigbee2mqtt = "wall/left"')
        + item("home", "Blind", 'tasmota = "blind"', 'action = "close"')
        + item("home", "Plug", 'tasmota = "plug"', "relay = 1")
    )
    with lived_in("room: eeg", menu=menu) as room:
        heard, publish = heard_in(room), room.broker.publish
        room.play("fault: daemon stopped")
        publish("tele/plug/LWT", b"Offline", retain=True)
        publish("stat/plug/POWER", b"ON", retain=True)
        publish("zigbee2mqtt/wall", b'{"state_left": "ON", "state_right": "OFF"}', retain=True)
        room.play("mended: daemon stopped")
        room.wait_until(lambda: states() == {"wall": "on"})
        room.play("person wants blind by eeg")
        room.wait_until(lambda: "p300d/bedroom/selection" in dict(heard))
        publish("stat/blind/RESULT", b'{"Shutter1": {"Position": 96, "Direction": -1, "Target": 0}}')
        room.wait_until(lambda: room.tablet.page.view.get("note", "").endswith("Blind: done"))
        publish("stat/plug/POWER", b"OFF")
        publish("zigbee2mqtt/bridge/state", b'{"state": "offline"}')
        room.wait_until(lambda: states() == {"blind": "closing", "plug": "off"})
