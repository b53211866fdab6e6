"""Whether the caregiver's app holds the person up. Usage: python -m benchmarks.app [--items N]

The real daemon on the Cyton emulator, with mosquitto. A phone uploads a photo of 12 million pixels and saves it to an
item in a submenu, over and over, first while the person is idle and then while they choose.
"""

import argparse
import io
import json
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.footprint import latencies_ms, note_arrivals
from benchmarks.living import APPLIANCES, MENU
from benchmarks.tables import heading, row
from p300d.config.menus.tree import MOST_ITEMS
from tests.support.app import request
from tests.support.house import House

IDLE_S, COMMANDS, PER_MENU = 45, 12, 50


def large_menu(items):
    text = MENU + '[[menu.home]]\nlabel = "More"\nopens = "more"\n[[menu.more]]\nlabel = "Back"\nopens = "back"\n'
    for room in range(max(1, (items - len(APPLIANCES) - 2) // (PER_MENU + 1))):
        if room % PER_MENU == 0:
            floor = f"floor{room // PER_MENU}"
            text += f'[[menu.more]]\nlabel = "{floor}"\nopens = "{floor}"\n'
            text += f'[[menu.{floor}]]\nlabel = "Back"\nopens = "back"\n'
        text += f'[[menu.{floor}]]\nlabel = "Room {room}"\nopens = "room{room}"\n'
        text += f'[[menu.room{room}]]\nlabel = "Back"\nopens = "back"\n'
        for thing in range(PER_MENU - 1):
            text += f'[[menu.room{room}]]\nlabel = "Lamp {room} {thing}"\nzigbee2mqtt = "lamp_{room}_{thing}"\n'
    return text


def keep_editing(house, stop):
    """Keep editing the config, and return the seconds that each kind of request took."""
    pixels = np.random.default_rng(0).integers(256, size=(750, 1000, 3), dtype=np.uint8)
    Image.fromarray(pixels).resize((4000, 3000)).save(photo := io.BytesIO(), "JPEG")
    seconds = defaultdict(list)

    def timed(task, sent=None, **options):
        began_s = time.monotonic()
        status, answer = request(house, f"/api/{task}", sent, **options)
        assert status == 200, answer
        seconds[task].append(time.monotonic() - began_s)
        return answer

    while not stop.is_set():
        fields = {"picture": timed("picture", photo.getvalue())["name"], "label": f"Lamp {len(seconds['edit'])}"}
        change = {"do": "change", "menu": "room0", "index": 1, "fields": fields}
        timed("edit", json.dumps(change), revision=timed("config")["revision"])
    return seconds


def note_onsets(house):
    onsets_s, see_flash = [], house.person.see_flash

    def noting(onset_s, cells):
        onsets_s.append(onset_s)
        see_flash(onset_s, cells)

    house.person.see_flash = noting
    return onsets_s


def measure(house, name, onsets_s, bursts):
    house.wait_flashes(1)
    onsets_s.clear()
    time.sleep(IDLE_S)
    longest_gap_ms, before = 1000 * np.diff(onsets_s).max(), len(house.selections)
    for turn in range(COMMANDS):
        house.choose(APPLIANCES[turn % len(APPLIANCES)])
    delays_ms = list(latencies_ms(house, bursts))[before:]
    row(name, f"{longest_gap_ms:.0f} ms", f"median {np.median(delays_ms):.0f} ms, most {max(delays_ms):.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=MOST_ITEMS)
    menu = large_menu(parser.parse_args().items)
    heading(
        f"The app, with {menu.count('[[')} items", "Longest time between flashes", "Deciding sample to a subscriber"
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        House(Path(folder), running=False, sleep="after_s = 0", menu=menu) as house,
        ThreadPoolExecutor(1) as phone,
    ):
        house.proxy.address = house.broker.address  # the proxy would add its own delay
        onsets_s, bursts, stop = note_onsets(house), note_arrivals(house), threading.Event()
        house.start()
        house.wait_state()
        measure(house, "Closed", onsets_s, bursts)
        editing = phone.submit(keep_editing, house, stop)
        try:
            measure(house, "Uploading and saving", onsets_s, bursts)
        finally:
            stop.set()
        for task, seconds in editing.result().items():
            print(f"{task}: {len(seconds)} times, median {np.median(seconds):.1f} s")
        print(f"{len(house.person.chosen)} choices shown, {len(house.selections)} delivered")


if __name__ == "__main__":
    main()
