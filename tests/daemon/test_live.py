"""The real daemon, through BrainFlow's Cyton driver and mosquitto."""

import os
import socket

import pytest

from p300d.simulation.brain import CHANNELS
from tests.support.cli import refuses
from tests.support.house import DOOR, LAMP, PREFIX, House
from tests.support.mishaps import amplifier_unplugged, broker_stopped, panel_unplugged
from tests.support.world import MENU


@pytest.mark.parametrize("panel", ["serial", "mqtt"])
def test_the_intended_commands_arrive_and_no_others(tmp_path, panel):
    with House(tmp_path, panel=panel) as house:
        house.choose("lamp")
        house.choose("door")
        assert house.stop() == 0
        house.wait(lambda: house.listener.texts(PREFIX + "availability")[-1] == "offline")
        assert house.commands == [LAMP, DOOR]
        assert house.selections == ["lamp", "door"]
        assert house.person.chosen == ["lamp", "door", "yes"]


def test_the_synthetic_board_causes_no_command(tmp_path):
    with House(tmp_path, running=False) as house:
        house.board = "synthetic"
        house.start()
        house.wait_flashes(130)  # two whole selections
        house.listener.catch_up()
        assert (house.commands, house.selections, house.person.chosen) == ([], [], [])


@pytest.mark.parametrize(
    ("amplifier", "words"),
    [('board = "cytton"\nport = "x"', 'Did you mean "cyton"'), ('board = "ganglion"\nport = "x"', "has 4 inputs")],
)
def test_a_wrong_board_is_refused(tmp_path, monkeypatch, amplifier, words):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    config = tmp_path / "p300d.toml"
    config.write_text(f"[amplifier]\n{amplifier}\nchannels = {list(CHANNELS)}\n{MENU}")
    assert words in refuses("run", "--config", config, timeout=60)


def test_it_starts_with_nothing_there_and_picks_each_part_up(tmp_path):
    with House(tmp_path, running=False) as house, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(60)
        house.environment |= {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "2000000"}
        with amplifier_unplugged(house), panel_unplugged(house), broker_stopped(house):
            house.start()
            heard = []
            while heard.count("WATCHDOG=1") < 3 or not any("Plug" in line for line in heard):
                heard.append(systemd.recv(4096).decode())
            assert "READY=1" in heard
            assert str(tmp_path / "cyton") in house.log
        house.wait_well()
        house.choose("lamp")
        assert "already running" in refuses("run", "--config", house.config_path, env=os.environ | house.environment)
        assert house.commands == [LAMP]
