"""The cap is pulled off in mid-use, and a wireless button carries on."""

import time

from tests.support.house import LAMP, House
from tests.support.world import spoil


def test_scanning_takes_over_within_ten_seconds_and_hands_back(tmp_path):
    with House(tmp_path, panel="mqtt", switch='topic = "thumb"') as house:
        house.wait_well()
        house.wait_flashes(3)
        house.person.looking = False
        spoil(house.person.brain, range(8), 0.0)
        house.wait(lambda: house.status["scanning"], 10)
        house.wait(lambda: tuple(house.panel.panel.ring) == (0,))
        time.sleep(0.4)  # nobody reacts sooner
        for payload in ('{"battery": 90}', '{"action": "single", "battery": 90}'):
            house.listener.publish("thumb", payload)
        house.wait(lambda: LAMP in house.commands and house.status["switch"]["presses"])
        assert house.status["faults"] and not house.status["stranded"] and house.status["switch"]["presses"] == 1
        spoil(house.person.brain, (), 0.0)
        house.wait(lambda: not house.status["scanning"])
        house.wait_flashes(3)
        assert house.selections == ["lamp"]
