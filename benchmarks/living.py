"""A day with p300d, in simulated time, for people made of real EEG. Usage: python -m benchmarks.living DATA_FOLDER

Each person is calibrated on one `panel7` run, and lives on the idle EEG and mean response of the sitting's other run.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.datasets import pairs
from p300d.engine.effects import Memory
from p300d.simulation.person import Person
from p300d.simulation.recorded import RecordedBrain
from p300d.simulation.world import World
from tests.support.world import bedroom_config

APPLIANCES = ("lamp", "tv", "radio", "window", "phone", "fan")
MENU = "".join(f'[[menu.home]]\nlabel = "{name}"\n' for name in APPLIANCES)
NEVER_SLEEP = "[sleep]\nafter_s = 0"
COMMANDS, WAKINGS = 12, 4


def room(recording, model, seed, settings="", **options):
    person = Person(RecordedBrain(recording, seed))
    return World(bedroom_config(settings, MENU), person, model, seed=seed, burst_s=0.175, **options)


def command_times(world, rng):
    """Seconds from wanting to sending: at the start of a selection, and at a random moment of an idle one."""
    prompt_s, sudden_s = [], []
    for turn in range(2 * COMMANDS):
        if turn % 2:
            world.run(60, lambda: world.panel.state == "ready")
        else:
            world.run(rng.uniform(10, 25))
        began_s, sent = world.now_s, len(world.delivered)
        world.person.wish(str(rng.choice(APPLIANCES)))
        world.run(300, lambda: len(world.delivered) > sent and world.person.content)  # noqa: B023
        (prompt_s if turn % 2 else sudden_s).append(world.now_s - began_s)
    return prompt_s, sudden_s


def waking_s(world, rng):
    world.run(rng.uniform(10, 25))
    began_s = world.now_s
    world.person.wish("lamp")
    world.run(300, lambda: world.status["state"] == "choosing")
    return world.now_s - began_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--hours", type=float, default=24, help="idle, shared among the people")
    parser.add_argument("--never-sleep", action="store_true", help="idle on the home menu throughout")
    arguments = parser.parse_args()
    people = pairs(arguments.data, "panel7")
    times = {name: [] for name in ("calibration", "command, at a selection's start", "command, at any moment", "wake")}
    wrong = unintended = wakings = distinct_s = refused = 0
    for seed, ((first,), (second,)) in enumerate(people):
        rng, calibration = np.random.default_rng(seed), room(first, None, seed)
        print(first.name, calibration.calibrate(), flush=True)
        times["calibration"].append(calibration.now_s)
        if (model := calibration.model) is None:
            refused += 1
            continue
        use = room(second, model, seed, NEVER_SLEEP)
        prompt_s, sudden_s = command_times(use, rng)
        times["command, at a selection's start"] += prompt_s
        times["command, at any moment"] += sudden_s
        wrong += use.person.mistakes
        times["wake"] += [
            waking_s(room(second, model, 100 * seed + n, memory=Memory(asleep=True)), rng) for n in range(WAKINGS)
        ]
        idle = room(second, model, seed, NEVER_SLEEP if arguments.never_sleep else "")
        idle.run(arguments.hours * 3600 / len(people))
        chosen = idle.person.chosen
        unintended, wakings = unintended + len(idle.delivered), wakings + chosen.count("wake")
        distinct_s += idle.person.brain.distinct_s
    for name, seconds in times.items():
        print(f"{name}: median {np.median(seconds):.1f} s, mean {np.mean(seconds):.1f}, most {max(seconds):.1f}")
    print(f"calibrations over 2 min: {sum(s > 120 for s in times['calibration'])} of {len(people)}; refused: {refused}")
    print(f"wrong commands: {wrong} of {len(times['command, at any moment']) * 2}")
    print(
        f"idle: {unintended} commands and {wakings} single wake choices in {arguments.hours:g} h, "
        f"going round {distinct_s / 60:.0f} min of distinct EEG"
    )


if __name__ == "__main__":
    main()
