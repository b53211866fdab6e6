import json
import os
import signal
import stat

from tests.support.house import PREFIX, House
from tests.support.world import MENU


def reload(house):
    house.process.send_signal(signal.SIGHUP)


def test_a_good_edit_takes_effect_and_a_broken_one_leaves_the_last_good_even_over_a_reboot(tmp_path):
    with House(tmp_path) as house:
        house.wait_well()
        house.menu = MENU.replace("home/lamp/set", "home/other/set")
        house.write_config()
        reload(house)
        house.wait(lambda: house.log.count("Running as") == 2)
        assert house.listener.texts(PREFIX + "availability") == ["online"]  # the devices were left alone

        house.config_path.write_text(house.config_path.read_text().replace('label = "TV"', "label = TV"))
        reload(house)
        assert "p300d check" in house.wait_fault("config")
        house.wait(lambda: "caregiver should check" in house.panel.panel.view["fault"])
        house.stop(signal.SIGKILL)
        house.start()
        house.choose("lamp")
        assert house.commands == [("home/other/set", "TOGGLE")]
        assert list(house.status["faults"]) == ["config"]

        house.settings["panel"] = "interval_ms = 200"  # which needs the devices opened afresh
        house.write_config()
        reload(house)
        house.wait(lambda: house.log.count("Running as") == 3)
        house.wait_well()
        house.wait_flashes(3)


def test_secrets_and_written_text_stay_out_of_the_log_and_the_state_is_private(tmp_path):
    with House(tmp_path, running=False, mqtt='username = "p300d"\npassword = "kept-secret"') as house:
        memory = {"version": 1, "text": "Quixotic", "help": False, "asleep": False, "paused": False}
        (house.state_dir / "memory.json").write_text(json.dumps(memory))
        house.start()
        house.person.wish("write", "speak")
        house.choose("send")
        assert house.listener.texts(PREFIX + "message") == house.panel.panel.spoken == ["Quixotic"]
        house.config_path.write_text(house.config_path.read_text().replace('"kept-secret"', '"kept-secret'))
        reload(house)
        house.wait_fault("config")
        assert house.stop() == 0
        public = house.log + json.dumps(house.statuses)
        assert not [word for word in ("kept-secret", "uixotic", "token=") if word in public]
        assert "uixotic" in house.stored("words.json")
        made = [*house.state_dir.rglob("*"), *(tmp_path / "xdg" / "p300d").rglob("*")]
        assert not [path for path in made if stat.S_IMODE(path.stat().st_mode) & 0o077]


def test_the_person_can_choose_while_a_reload_waits_for_its_file(tmp_path):
    with House(tmp_path) as house:
        house.wait_well()
        edited = house.config_path.read_text().replace("home/lamp/set", "home/other/set")
        house.config_path.unlink()
        os.mkfifo(house.config_path)
        reload(house)
        with house.config_path.open("w") as slow_file:  # opens only once the daemon reads it
            house.choose("lamp")
            slow_file.write(edited)
        house.wait(lambda: house.log.count("Running as") == 2)
        house.choose("lamp")
        assert [topic for topic, _ in house.commands] == ["home/lamp/set", "home/other/set"]
