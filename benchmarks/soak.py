"""A simulated day of idling and use, with a fault in the middle of each choice.

Usage: python -m benchmarks.soak [--hours 24]
"""

import argparse
import random
from collections import Counter

import psutil

from benchmarks.tables import heading, row
from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.gaze import AWKWARD
from p300d.simulation.person import Person
from p300d.simulation.world import World
from tests.support.world import STRENGTH, bedroom_config, fulfil, spoil

SETTINGS = '[panel]\nchoose = "go"\n[sleep]\nafter_s = 600'  # as in a new install
IDLE_S = 300.0  # between commands, on average
FAULTS = ("amplifier_on", "panel_linked", "broker_on", "loss", "electrodes", "reboot", "hold up", "loud")


def cause(world, fault, rng):
    if fault == "loss":
        world.to_lose = rng.choice([1, 20, 255, 256, 258, 512])
    elif fault == "electrodes":
        spoil(world.person.brain, rng.sample(range(8), rng.randint(1, 8)), rng.choice([0, 187_500, float("nan")]))
    elif fault == "loud":
        world.person.brain.loudness = 3.0
    elif fault == "reboot":
        world.panel.reboot(world.now_s)
    elif fault == "hold up":
        world.hold_up(10)
    else:
        setattr(world, fault, False)
    world.run(rng.uniform(3, 120))
    world.amplifier_on = world.panel_linked = world.broker_on = True
    world.person.brain.loudness = 1.0
    spoil(world.person.brain, [], 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    hours, rng = parser.parse_args().hours, random.Random(0)
    person = Person(SyntheticBrain(1, STRENGTH), habits=AWKWARD)
    world = World(bedroom_config(SETTINGS), person, None, burst_s=0.175, amplifier_drift_ppm=200, drift_ppm=-200)
    print(world.calibrate())
    wanted, mishaps, slowest_s, resident_mb = 0, Counter(), 0.0, []
    world.run(rng.expovariate(1 / IDLE_S))
    while world.now_s < hours * 3600:
        item_id, earlier = rng.choice(["lamp", "door"]), len(world.delivered)
        wanted += 1
        world.person.wish(item_id)
        world.run(rng.uniform(0, 10), lambda: world.person.content)
        cause(world, fault := rng.choice(FAULTS), rng)
        ended_s, lit = world.now_s, world.panel.lit
        world.run(60, lambda: world.panel.lit != lit and not world.status["faults"])  # noqa: B023
        slowest_s = max(slowest_s, world.now_s - ended_s)
        fulfil(world, within_s=900)
        world.run(rng.expovariate(1 / IDLE_S))
        # Counted from what went out, as a fault may hide a choice from the person.
        sent = Counter(act.item.id for act in world.delivered[earlier:])
        sent[item_id] -= 1
        for name, surplus in sent.items():
            kind = "Not sent" if surplus < 0 else "Sent again" if name == item_id else "Sent unwanted"
            mishaps += {(kind, name, fault): abs(surplus)}
        resident_mb.append(psutil.Process().memory_info().rss / 1e6)
    kinds = ("Not sent", "Sent again", "Sent unwanted")
    counts = [sum(count for mishap, count in mishaps.items() if mishap[0] == kind) for kind in kinds]
    heading("Hours", "Commands wanted", *kinds, "Choices not meant", "Flashing again within", "Memory")
    resident = f"{min(resident_mb):.0f} to {max(resident_mb):.0f} MB"
    row(f"{hours:g}", wanted, *counts, len(person.unmeant), f"{slowest_s:.1f} s", resident)
    print(f"\nMishaps by fault: {dict(mishaps)}\nNot meant: {dict(Counter(person.unmeant))}")


if __name__ == "__main__":
    main()
