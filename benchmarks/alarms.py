"""Faults that last, against the real daemon: how long past `after_s` a phone rings.

Usage: python -m benchmarks.alarms
"""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import mishaps
from tests.support.house import House
from tests.support.phone import Phone

AFTER_S, PATIENCE_S = 10, 20


@contextmanager
def loud_spell(house):
    house.person.brain.loudness = 5.0
    yield
    house.person.brain.loudness = 1.0


def main():
    settings = {"sleep": "after_s = 0"}
    with tempfile.TemporaryDirectory() as folder, Phone() as phone:
        settings["alerts"] = f'after_s = {AFTER_S}\nnotify = "{phone.url}"'
        with House(Path(folder), **settings) as house:
            for mishap in (*mishaps.OF_THE_AMPLIFIER, *mishaps.OF_THE_PANEL, *mishaps.OF_THE_BROKER, loud_spell):
                house.wait_well()
                house.wait_flashes(30)
                phone.received.clear()
                began_s = time.monotonic()
                with mishap(house):
                    while not phone.received and time.monotonic() < began_s + PATIENCE_S:
                        time.sleep(0.05)
                    ending = "no alarm, and the fault stands" if house.status["faults"] else "passed"
                    for told in phone.received[:1]:
                        ending = f"{told['title']}, {told['at_s'] - began_s - AFTER_S:.1f} s past after_s"
                print(f"{mishap.__name__}: {ending}", flush=True)


if __name__ == "__main__":
    main()
