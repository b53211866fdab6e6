"""Faults that last, against the real daemon: how long past `after_s` a phone rings.

Usage: python -m benchmarks.alarms
"""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks.tables import heading, row, title
from tests.support import mishaps
from tests.support.house import House
from tests.support.phone import Phone

AFTER_S, PATIENCE_S = 10, 20


@contextmanager
def signal_five_times_as_loud(house):
    house.person.brain.loudness = 5.0
    yield
    house.person.brain.loudness = 1.0


KINDS = (*mishaps.OF_THE_AMPLIFIER, *mishaps.OF_THE_PANEL, *mishaps.OF_THE_BROKER, signal_five_times_as_loud)


def main():
    heading("Fault", "A phone is told, s past `after_s`")
    settings = {"sleep": "after_s = 0"}
    with tempfile.TemporaryDirectory() as folder, Phone() as phone:
        settings["alerts"] = f'after_s = {AFTER_S}\nnotify = "{phone.url}"'
        with House(Path(folder), **settings) as house:
            for mishap in KINDS:
                house.wait_well()
                house.wait_flashes(30)
                phone.received.clear()
                began_s = time.monotonic()
                with mishap(house):
                    while not phone.received and time.monotonic() < began_s + PATIENCE_S:
                        time.sleep(0.05)
                    ending = "no alarm, and the fault stands" if house.status["faults"] else "passed"
                    for told in phone.received[:1]:
                        ending = f"{told['at_s'] - began_s - AFTER_S:.1f}"
                row(title(mishap), ending)


if __name__ == "__main__":
    main()
