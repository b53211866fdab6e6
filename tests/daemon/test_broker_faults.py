"""Faults of the broker, against the real daemon."""

import signal

from tests.support.home import Room
from tests.support.house import LAMP, PREFIX, House
from tests.support.mishaps import broker_link_stalled, broker_stopped


def test_a_door_chosen_while_the_link_stalls_is_shown_as_failed_and_never_arrives(tmp_path):
    with House(tmp_path) as house:
        house.person.wish("door")
        house.wait_state("confirming")
        with broker_link_stalled(house):
            house.wait(lambda: house.panel.panel.state == "failed")
            house.wait(lambda: "cannot reach your home" in house.panel.panel.view["fault"])
        house.wait(lambda: not house.panel.panel.view["fault"])
        house.choose("lamp")
        assert house.person.chosen == ["door", "yes", "lamp"]
        assert (house.commands, house.selections) == ([LAMP], ["lamp"])


def test_a_call_for_help_outlasts_a_broker_outage_and_a_power_cut(tmp_path):
    with House(tmp_path) as house:
        house.wait_well()
        with broker_stopped(house):
            house.person.wish("help")
            house.wait(lambda: house.panel.panel.alarm)
            house.wait(lambda: '"help": true' in house.stored("memory.json"))
            house.stop(signal.SIGKILL)
            house.start()
        assert house.listener.wait_for(PREFIX + "help")[0].json()["calling"]
        house.wait(lambda: house.status["help"])
        house.control("acknowledge")
        house.wait(lambda: not house.panel.panel.alarm and not house.status["help"])
        house.wait(lambda: not house.listener.on(PREFIX + "help")[-1].json()["calling"])


def test_nothing_sent_to_the_broker_chooses_an_item(tmp_path):
    with House(tmp_path, panel="mqtt") as house:
        house.wait_flashes(1)
        for payload in ("lamp", "door", "yes", '{"item": "lamp"}', "chose 0", "lit sim1 3 1000 1", b"\xff" * 100_000):
            for topic in ("control", "panel/from", "text", "message"):
                house.listener.publish(PREFIX + topic, payload)
        house.wait_flashes(10)
        house.control("pause")
        house.wait_state("paused")
        assert (house.commands, house.selections) == ([], [])


def test_a_changed_password_and_a_namesake_are_shown_on_the_panel(tmp_path):
    password = tmp_path / "password"
    password.write_text("old")
    with House(tmp_path, mqtt=f'username = "p300d"\npassword_file = "{password}"') as house:
        house.wait_well()
        with Room(house.broker.address):
            house.wait(lambda: "bedroom" in (house.status["fault"] or "") and house.panel.panel.view["fault"])
        with broker_stopped(house):
            house.broker.users = {"p300d": "new"}
        house.wait(lambda: "refused the login" in house.log and house.panel.panel.view["fault"])
        password.write_text("new")
        house.wait(lambda: not house.panel.panel.view["fault"])
