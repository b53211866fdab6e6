"""A simulated day of idling and use, with a fault in the middle of each choice.

Usage: python -m benchmarks.soak [--hours 24]
"""

import argparse
import random
from collections import Counter

import psutil

from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.gaze import AWKWARD
from p300d.simulation.person import Person
from p300d.simulation.world import World
from tests.support.world import STRENGTH, bedroom_config, fulfil, spoil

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
    world = World(bedroom_config(), person, None, burst_s=0.175, amplifier_drift_ppm=200, drift_ppm=-200)
    print(world.calibrate())
    wanted, sent, faults, slowest_s, report_s = Counter(), Counter(), 0, 0.0, 3600.0
    while world.now_s < hours * 3600:
        world.run(rng.expovariate(1 / 300))
        item_id = rng.choice(["lamp", "door"])
        wanted[item_id] += 1
        world.person.wish(item_id)
        world.run(rng.uniform(0, 10), lambda: world.person.content)
        cause(world, rng.choice(FAULTS), rng)
        ended_s, lit = world.now_s, world.panel.lit
        world.run(60, lambda: world.panel.lit != lit and not world.status["faults"])  # noqa: B023
        faults, slowest_s = faults + 1, max(slowest_s, world.now_s - ended_s)
        fulfil(world, within_s=900)
        if world.now_s > report_s:
            report_s += hours * 3600 / 6
            print(f"{world.now_s / 3600:.0f} h: {psutil.Process().memory_info().rss / 1e6:.1f} MB", flush=True)
    sent.update(act.item.id for act in world.delivered)
    print(f"{faults} faults, flashing again within {slowest_s:.1f} s; wanted {dict(wanted)}, sent {dict(sent)}")
    print(f"choices that the person did not mean: {world.person.mistakes}")


if __name__ == "__main__":
    main()
