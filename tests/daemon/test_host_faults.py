"""Faults of the computer itself, against the real daemon."""

import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import pytest

from p300d.recording.reader import read_recording
from tests.support.disks import full, mounted, read_only
from tests.support.house import LAMP, PREFIX, House
from tests.support.mishaps import process_paused


def test_the_wall_clock_steps_by_hours_beside_a_cpu_hog(tmp_path):
    offset, library = tmp_path / "offset", tmp_path / "wall_clock.so"
    source = Path(__file__).parents[1] / "support" / "wall_clock.c"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, source], check=True)
    offset.write_text("+0")
    with House(tmp_path, running=False) as house, subprocess.Popen([sys.executable, "-c", "while 1: pass"]) as hog:
        try:
            house.environment |= {"LD_PRELOAD": str(library), "WALL_CLOCK_FILE": str(offset)}
            house.start()
            for hours in (5, -3):
                house.wait_flashes(3)
                offset.write_text(f"{hours:+}")
                house.choose("lamp")
                stamp = datetime.fromisoformat(house.listener.on(PREFIX + "selection")[-1].json()["time"])
                assert round((stamp.timestamp() - time.time()) / 3600) == hours
        finally:
            hog.kill()
        assert house.commands == [LAMP, LAMP]


def test_a_choice_under_way_when_the_process_is_paused_is_not_made_late(tmp_path):
    with House(tmp_path) as house:
        house.wait_flashes(1)
        house.person.wish("lamp")
        house.wait_flashes(6)
        with process_paused(house):
            house.person.looking = False
            time.sleep(10)  # the fault itself
        house.wait_flashes(20)
        assert house.commands == []
        house.person.looking = True
        house.wait(lambda: house.commands)
        assert house.commands == [LAMP]


@pytest.fixture
def small_disk(tmp_path):
    with mounted(tmp_path / "state") as folder:
        yield folder


@pytest.mark.parametrize("trouble", [full, read_only])
def test_control_goes_on_without_the_disk_and_the_text_is_saved_when_it_is_back(tmp_path, small_disk, trouble):
    with House(tmp_path, running=False, recording='keep = "all"') as house:
        with trouble(small_disk):
            house.start()
            house.person.wish("write")
            house.choose("I")
            assert "Cannot save" in house.wait_fault("disk")
            house.choose("lamp")
        house.wait(lambda: '"text": "I"' in house.stored("memory.json"))
        house.wait_well()
        house.wait_flashes(10)
        assert house.stop() == 0
        assert read_recording(max((small_disk / "recordings").glob("*.vhdr"))).flashes
