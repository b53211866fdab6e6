"""What the running daemon costs, on the Cyton emulator with mosquitto. Usage: python -m benchmarks.footprint"""

import argparse
import contextlib
import socket
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import psutil

from benchmarks.living import APPLIANCES, MENU
from tests.support.cli import P300D
from tests.support.house import PREFIX, House


def seconds_of(*words):
    def once():
        began_s = time.monotonic()
        subprocess.run([P300D, *words], check=True, capture_output=True)
        return time.monotonic() - began_s

    return np.median([once() for _ in range(7)])


def note_arrivals(house):
    """For each burst: the true time of its last sample, and when it was about to go out."""
    bursts, samples = [], house.person.brain.samples

    def noting(times_s):
        samples_uv = samples(times_s)
        bursts.append((times_s[-1], time.monotonic()))
        return samples_uv

    house.person.brain.samples = noting
    return bursts


def latencies_ms(house, bursts):
    """From the burst with the deciding sample to the listener. A selection's `time` is that of its deciding sample."""
    last_s, sent_s = np.array(bursts).T
    wall_lead_s = time.time() - time.monotonic()
    for message in house.listener.on(PREFIX + "selection"):
        sample_s = datetime.fromisoformat(message.json()["time"]).timestamp() - wall_lead_s
        yield 1000 * (message.arrived_s - sent_s[np.searchsorted(last_s, sample_s - 0.002)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--driver", default="brainflow", choices=("brainflow", "serial"))
    parser.add_argument("--commands", type=int, default=100)
    parser.add_argument("--busy", type=int, default=0, help="processes that spin meanwhile")
    parser.add_argument("--uncalibrated", action="store_true")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        house = stack.enter_context(
            House(
                folder,
                running=False,
                calibrated=not arguments.uncalibrated,
                amplifier=f'driver = "{arguments.driver}"',
                sleep="after_s = 0",
                menu=MENU,
            )
        )
        house.proxy.address = house.broker.address  # the proxy would add its own delay
        house.write_config()
        print(f"--help {seconds_of('--help'):.2f} s, check {seconds_of('check', '--config', house.config_path):.2f} s")
        systemd = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(str(folder / "notify"))
        house.environment["NOTIFY_SOCKET"] = str(folder / "notify")
        bursts, began_s = note_arrivals(house), time.monotonic()
        house.start()
        while systemd.recv(4096) != b"READY=1":
            pass
        print(f"ready {time.monotonic() - began_s:.2f} s")
        house.wait_state()
        print(f"menu shown {time.monotonic() - began_s:.2f} s")
        daemon = psutil.Process(house.process.pid)
        daemon.cpu_percent()
        time.sleep(60)
        print(f"flashing: {daemon.cpu_percent():.1f}% of a core, {daemon.memory_info().rss / 1e6:.0f} MB resident")
        for _ in range(arguments.busy):
            spinner = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(spinner.kill)
        for turn in range(arguments.commands):
            house.person.wish(APPLIANCES[turn % len(APPLIANCES)])
            house.wait(lambda: house.person.content, 180)
        house.wait_flashes(1)
        print(f"{len(house.person.chosen)} choices shown, {len(house.selections)} delivered")
        if delays_ms := list(latencies_ms(house, bursts)):
            median, high = np.percentile(delays_ms, [50, 99])
            print(f"deciding sample to a subscriber, {len(delays_ms)} times: median {median:.1f} ms, 99% {high:.1f} ms")
            print(f"choosing: {daemon.cpu_percent():.1f}% of a core, {daemon.memory_info().rss / 1e6:.0f} MB resident")


if __name__ == "__main__":
    main()
