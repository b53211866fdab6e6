"""The real daemon on a card that fills, turns read-only or loses files."""

import shutil
import signal

from p300d.engine.effects import Memory
from p300d.storage.fault_history import read_fault_history
from p300d.storage.formats import MEMORY
from tests.support.cli import refuses
from tests.support.disks import full, mounted, read_only
from tests.support.house import House
from tests.support.phone import Phone


def test_a_call_and_a_message_outlive_a_reload_on_a_full_card_and_a_stale_pause_ends(tmp_path):
    with mounted(tmp_path / "state") as card, House(tmp_path, running=False, speller='speech = "off"') as house:
        (card / "memory.json").write_bytes(MEMORY.encode(Memory("It hurts")))
        house.start()
        house.wait_well()
        with full(card):
            house.person.wish("write", "send")
            house.choose("help")
            house.wait(lambda: house.status["help"] and "the messages" in house.status["faults"].get("disk", ""))
            house.settings["recording"] = "limit_mb = 77"  # which opens the devices afresh
            house.write_config()
            house.process.send_signal(signal.SIGHUP)
            house.wait(lambda: house.listener.texts("p300d/bedroom/availability").count("online") == 2)
            house.wait(lambda: house.status["unread"] == 1 and house.status["help"])
            assert "call for help" in house.wait_fault("disk")
        house.control("pause")
        house.wait(
            lambda: "It hurts" in house.stored("messages.json") and '"paused": true' in house.stored(MEMORY.name)
        )
        house.wait_well()
        with read_only(card):
            house.control("resume")
            house.wait_fault("disk")
            assert house.stop() == 0
            house.start()
            assert "could not be written" in house.wait_fault("lost") and house.wait_fault("disk")
            house.wait(lambda: house.status["state"] not in ("paused", "fault") and house.status["help"])
            assert "the calibration models/0001.model" in refuses(
                "calibrate", "--rollback", "--config", house.config_path
            )
        house.wait_well()
        assert house.stop() == 0
        history = read_fault_history(card)
        assert {"start", "disk", "lost"} <= {each["source"] for each in history} and "hurts" not in str(history)


def test_calibrate_on_its_own_fails_where_its_outcome_is_not_saved(tmp_path):
    with mounted(tmp_path / "state") as card, House(tmp_path, running=False) as house, read_only(card):
        house.start(command="calibrate", after=["--rollback"])
        assert house.process.wait(60) == 1 and "the calibration models/0001.model" in house.log


def by_switch(folder, phone):
    alerts = f'notify = "{phone.url}"\nheartbeat = "{phone.heartbeat_url}"'
    house = House(folder, running=False, calibrated=False, switch='topic = "thumb"', alerts=alerts)
    house.board = "none"
    return house


def call(house):
    house.wait(lambda: house.status.get("can_call"))
    house.listener.publish("thumb", "hold")


def test_a_call_that_has_sounded_outlives_a_kill_and_a_lost_state_folder_rings_a_phone(tmp_path):
    with Phone() as phone, by_switch(tmp_path, phone) as house:
        house.start()
        house.wait(lambda: phone.beats)
        assert "lost" not in house.status["faults"]
        call(house)
        house.wait(lambda: house.panel.panel.alarm)
        house.stop(signal.SIGKILL)
        assert MEMORY.decode(house.stored(MEMORY.name)).help
        shutil.rmtree(house.state_dir)
        house.start()
        house.wait(lambda: phone.told("The state folder was empty") and house.status["guard_s"])


def test_a_call_that_a_full_card_could_not_keep_over_a_restart_rings_a_phone(tmp_path):
    with Phone() as phone, mounted(tmp_path / "state") as card, by_switch(tmp_path, phone) as house:
        house.start()
        house.wait_well()
        with full(card):
            call(house)
            house.wait_fault("disk")
            assert house.stop() == 0
        house.start()
        house.wait(lambda: phone.told("The card was full"))
        house.control("dismiss")
        house.wait_well()
        assert house.stop() == 0 and not (card / "unsaved").exists()
