"""Faults of the amplifier and the panel, against the real daemon. benchmarks/recovery.py times them."""

import pytest

from tests.support import mishaps
from tests.support.house import LAMP, House


@pytest.mark.parametrize("kinds", [mishaps.OF_THE_AMPLIFIER, mishaps.OF_THE_PANEL], ids=["amplifier", "panel"])
def test_each_fault_is_shown_and_passes_and_only_the_wanted_command_goes_out(tmp_path, kinds):
    with House(tmp_path) as house:
        for mishap in kinds:
            house.wait_well()
            house.wait_flashes(3)
            seen = len(house.statuses)
            with mishap(house) as source:
                house.wait(lambda: any(source in status["faults"] for status in house.statuses[seen:]))  # noqa: B023
                if source != "panel":
                    house.wait(lambda: house.panel.panel.view["fault"])
        house.wait_well()
        house.choose("lamp")
        assert house.commands == [LAMP]
        assert "Traceback" not in house.log


def test_long_bursts_and_lost_packets_spoil_no_choice(tmp_path):
    with House(tmp_path, running=False) as house:
        house.amplifier.burst_s = 0.5
        house.start()
        house.wait_well()
        house.wait_flashes(3)
        for count in (1, 255, 256, 258):
            house.amplifier.lose(count)
            house.wait_flashes(12)
        house.choose("lamp")
        assert house.commands == [LAMP]
