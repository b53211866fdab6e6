"""The real daemon, through BrainFlow's Cyton driver and mosquitto."""

import pytest

from tests.support.house import DOOR, LAMP, PREFIX, House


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
