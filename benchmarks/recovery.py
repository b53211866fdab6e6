"""Faults against the real daemon, in the middle of choices: how soon each shows and passes, and whether anything leaks.

Usage: python -m benchmarks.recovery [--minutes 20]
"""

import argparse
import random
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import psutil

from benchmarks.tables import heading, row, title
from tests.support import mishaps
from tests.support.house import LAMP, House

KINDS = (*mishaps.OF_THE_AMPLIFIER, *mishaps.OF_THE_PANEL, *mishaps.OF_THE_BROKER, mishaps.process_paused)


def time_fault(house, mishap, rng):
    """Time a fault until it shows on the panel (in the status, if the panel is at fault), and until use resumes."""
    panel, seen, began_s = house.panel.panel, len(house.statuses), time.monotonic()
    shown_s = float("nan")  # a paused daemon can say nothing; the panel goes dark by itself
    with mishap(house) as source:
        if mishap is mishaps.process_paused:
            time.sleep(10)
        else:
            if source == "panel":
                house.wait(lambda: any(source in status["faults"] for status in house.statuses[seen:]))
            else:
                house.wait(lambda: panel.view["fault"])
            shown_s = time.monotonic() - began_s
            time.sleep(0 if mishap is mishaps.panel_rebooted else rng.uniform(0, 8))
    ended_s = time.monotonic()
    house.wait_flashes(1)
    house.wait(lambda: not panel.view["fault"])
    house.wait_well()
    house.wait_flashes(1)
    return shown_s, time.monotonic() - ended_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    end_s = time.monotonic() + 60 * parser.parse_args().minutes
    rng, times, wanted, unsent = random.Random(0), defaultdict(list), 0, Counter()
    with tempfile.TemporaryDirectory() as folder, House(Path(folder), recording='keep = "all"') as house:
        daemon = psutil.Process(house.process.pid)
        while time.monotonic() < end_s:
            for mishap in rng.sample(KINDS, len(KINDS)):
                house.wait(house.listener.subscribed.is_set)
                house.person.wish("lamp")
                wanted, sent = wanted + 1, house.commands.count(LAMP)
                house.wait_flashes(rng.randrange(1, 16))  # into the choice, and sometimes just past it
                times[mishap.__name__].append(time_fault(house, mishap, rng))
                house.wait(lambda: house.person.content, 180)
                house.listener.catch_up()
                unsent[mishap] += house.commands.count(LAMP) == sent
            held = f"{daemon.memory_info().rss / 1e6:.1f} MB, {daemon.num_threads()} threads, {daemon.num_fds()} files"
            print(f"{(end_s - time.monotonic()) / 60:.0f} min left: {held}", flush=True)
        print(
            f"{wanted} commands wanted, {house.commands.count(LAMP)} sent, {len(set(house.commands) - {LAMP})} others"
        )
        print(f"tracebacks in the log: {house.log.count('Traceback')}")
    heading("Fault", "Shown after, s", "Flashing again after its end, s", "Commands not sent")
    for mishap in KINDS:
        shown_s, back_s = map(max, zip(*times[mishap.__name__], strict=True))
        row(
            title(mishap), "" if mishap is mishaps.process_paused else f"{shown_s:.1f}", f"{back_s:.1f}", unsent[mishap]
        )


if __name__ == "__main__":
    main()
