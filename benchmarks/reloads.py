"""The daemon's memory over many reloads and edits of a whole home:  python -m benchmarks.reloads

It runs on the Cyton emulator, with a simulated panel and mosquitto.
"""

import argparse
import re
import signal
import tempfile
from pathlib import Path

import psutil

from tests.support import app
from tests.support.configs import ROOT
from tests.support.house import House

# Of every ten: one is made in the app, two open the devices afresh, and the rest change a menu by hand.
_IN_THE_APP, _REOPENING = (1,), (4, 9)


def change(house, number):
    if number % 10 in _IN_THE_APP:
        status, answer = app.edit(house, do="change", menu="home", index=2, fields={"label": f"Room {number}"})
        assert status == 200, answer
        return
    old, new = ("limit_mb = ", 100 + number) if number % 10 in _REOPENING else ('label = "TV ', number)
    house.config_path.write_text(re.sub(rf"{old}\d+", f"{old}{new}", house.config_path.read_text()))
    house.process.send_signal(signal.SIGHUP)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reloads", type=int, default=500)
    reloads = parser.parse_args().reloads
    home = (ROOT / "config/home.toml").read_text().replace('label = "TV"', 'id = "tv"\nlabel = "TV 0"', 1)
    menu = home[home.index("[[menu.") :]
    with tempfile.TemporaryDirectory() as folder, House(Path(folder), menu=menu, recording="limit_mb = 100") as house:
        house.wait_state()
        daemon, most_mb = psutil.Process(house.process.pid), 0.0
        for done in range(reloads + 1):
            house.wait(lambda: house.log.count("Running as") > done)  # noqa: B023
            resident_mb = daemon.memory_info().rss / 1e6
            most_mb = max(most_mb, resident_mb)
            if done % max(reloads // 10, 1) == 0:
                print(f"{done}: {resident_mb:.0f} MB, {daemon.num_threads()} threads, {daemon.num_fds()} open files")
            if done < reloads:
                change(house, done + 1)
        peak_kb = Path(f"/proc/{daemon.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
        print(f"most after a reload {most_mb:.0f} MB; most at any moment {int(peak_kb) * 1024 / 1e6:.0f} MB")
        print(f"{sum(daemon.cpu_times()[:2]):.0f} s of CPU")
        house.choose("lamp")
        print("and the lamp can still be chosen")


if __name__ == "__main__":
    main()
