"""Life with p300d, in simulated time, for people made of real EEG:  python -m benchmarks.living DATA [PART ...]

Each person is calibrated on one `panel7` run, and lives on the idle EEG and mean response of the sitting's other run.
Their gaze rests on a cell for half of their idle time, they go on attending for up to 10 s after a choice, and a flash
next door evokes 30% of their response.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.datasets import pairs, starter_without
from p300d.engine.effects import KeepModel, Memory
from p300d.engine.events import Control
from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.gaze import AWKWARD, VOLUNTEER
from p300d.simulation.person import Person
from p300d.simulation.recorded import RecordedBrain
from p300d.simulation.world import World
from tests.support.world import MENU as BEDROOM
from tests.support.world import bedroom_config

APPLIANCES = ("lamp", "tv", "radio", "window", "phone", "fan")
MENU = "".join(f'[[menu.home]]\nlabel = "{name}"\n' for name in APPLIANCES)
NEVER_SLEEP = "[sleep]\nafter_s = 0"
PLACES = {  # the settings, choices and control that lead there
    "home": ("", (), ""),
    "a submenu": ("", ("tv",), ""),
    "a confirmation": ("", ("door",), ""),
    "the speller": ("", ("write",), ""),
    "a calibration": ("", (), "calibrate"),
    "sleep": ("[sleep]\nat_start = true", (), ""),
    "rest": ("", (), "rest"),
}
SENTENCES = Path(__file__).with_name("sentences.txt").read_text().splitlines()
PEOPLE = 14  # runs of panel7
STARE_S, STARING_STRENGTHS = 600.0, (1.0, 1.5, 2.25)
COMMANDS, WAKINGS, PATIENCE_S = 12, 4, 120.0


def room(recording, model, seed, settings="", habits=AWKWARD, menu=MENU, **options):
    person = Person(RecordedBrain(recording, seed), habits=habits, seed=seed)
    return World(bedroom_config(settings, menu), person, model, seed=seed, burst_s=0.175, **options)


@cache
def calibrated(data, seed):
    """The world after the calibration, and the run to live on."""
    (first,), (second,) = pairs(data, "panel7")[seed]
    world = room(first, None, seed)
    world.calibrate()
    return world, second


def settled_in(data, seed, settings=NEVER_SLEEP, **options):
    calibration, second = calibrated(data, seed)
    return room(second, calibration.model, seed, settings, **options)


def command_s(world, rng, idle_s=(15, 30)):
    """From wanting to sending, after some idle time."""
    world.run(rng.uniform(*idle_s))
    began_s = world.now_s
    world.person.wish(str(rng.choice(APPLIANCES)))
    if not world.run(PATIENCE_S, lambda: world.person.content):
        world.person.give_up()
    return world.now_s - began_s


def calibration(data, seed):
    world = calibrated(data, seed)[0]
    return {"a calibration": [world.now_s], "refused": world.model is None}


def commands(data, seed):
    found = {}
    for name, habits, late_s in (("volunteer", VOLUNTEER, None), ("awkward", AWKWARD, None), ("tired", AWKWARD, 0.08)):
        rng, world = np.random.default_rng(seed), settled_in(data, seed, habits=habits)
        if late_s:
            world.person.brain.tire(rng.uniform(0, late_s))
        found[f"{name}: a command from any moment"] = [command_s(world, rng) for _ in range(COMMANDS)]
        found[f"{name}: choices not meant"] = world.person.mistakes
    return found


def blinking(data, seed):
    world = settled_in(data, seed, habits=replace(AWKWARD, blinks_at_target=True))
    world.person.wish("lamp")
    world.run(PATIENCE_S, lambda: world.person.content or world.status.get("faults", {}).get("signal"))
    ending = "got through" if world.person.content else "reported" if world.status["fault"] else "UNHEARD"
    return {f"blinkers {ending}": 1, "blinkers: until either": [world.now_s]}


def staring(data, seed):
    """With eyes that cannot leave one cell, and sleep turned off: made of real EEG, and synthetic at three sizes."""
    synthetic = Person(
        SyntheticBrain(seed, STARING_STRENGTHS[seed % len(STARING_STRENGTHS)]), habits=AWKWARD, seed=seed
    )
    worlds = {
        "real EEG": settled_in(data, seed),
        "synthetic": World(bedroom_config(NEVER_SLEEP, MENU), synthetic, None, seed=seed, burst_s=0.175),
    }
    worlds["synthetic"].calibrate()
    found = {}
    for name, world in worlds.items():
        world.run(20)
        before = len(world.delivered)
        world.person.gaze.rest_on(seed % len(APPLIANCES))
        world.run(STARE_S)
        count = len(world.delivered) - before
        found |= {f"staring, {name}: commands": count, f"staring, {name}: people with any": count > 0}
    return found


def loud_spell(data, seed):
    world = settled_in(data, seed)
    world.person.brain.loudness = 3.0
    world.run(600)
    world.person.brain.loudness = 1.0
    return {"a command at once after ten loud minutes": [command_s(world, np.random.default_rng(seed), (0, 0))]}


def uncalibrated(data, seed):
    _, (run,) = pairs(data, "panel7")[seed]
    rng, world = np.random.default_rng(seed), room(run, starter_without(data, run.name), seed, NEVER_SLEEP)
    times_s, until_personal = [], 0
    for _ in range(20):
        times_s.append(command_s(world, rng))
        until_personal += not world.model.personal
    return {
        "uncalibrated: the first command": times_s[:1],
        "uncalibrated: commands 16 to 20": times_s[15:],
        "uncalibrated: commands until it is personal (a count)": [until_personal],
        "uncalibrated: choices not meant": world.person.mistakes,
    }


def waking(data, seed):
    rng, times_s = np.random.default_rng(seed), []
    for turn in range(WAKINGS):
        calibration, second = calibrated(data, seed)
        world = room(second, calibration.model, 100 * seed + turn, memory=Memory(asleep=True))
        world.run(rng.uniform(10, 25))
        began_s = world.now_s
        world.person.wish("lamp")
        world.run(PATIENCE_S, lambda: world.status["state"] == "choosing")  # noqa: B023
        times_s.append(world.now_s - began_s)
    return {"waking": times_s}


def calling(data, seed):
    """Help, wanted at any moment on each kind of screen."""
    rng, found = np.random.default_rng(seed), {}
    for turn, (place, (settings, wishes, control)) in enumerate(2 * list(PLACES.items())):
        calibration, second = calibrated(data, seed)
        world = room(second, calibration.model, 100 * seed + turn, settings, menu=BEDROOM)
        world.person.wish(*wishes)
        if not world.run(PATIENCE_S, lambda: world.person.content):  # noqa: B023
            continue
        world.tell(Control(control))
        world.run(rng.uniform(0.5, 3) if place == "a confirmation" else rng.uniform(12, 25))
        began_s = world.now_s
        world.person.need("help")
        world.run(PATIENCE_S, lambda: world.status["help"])  # noqa: B023
        found.setdefault(f"help from {place}", []).append(world.now_s - began_s)
    return found


def volume(data, seed):
    found, menu = {}, MENU.replace('"tv"\n', '"tv"\nrepeat = true\n')
    for name, habits in (("volunteer", VOLUNTEER), ("awkward", replace(AWKWARD, linger_s=(0.0, 0.0)))):
        world = settled_in(data, seed, habits=habits, menu=menu)
        world.run(10)
        world.person.wish(*["tv"] * 5)
        world.run(PATIENCE_S, lambda: world.person.content)  # noqa: B023
        found[f"{name}: five steps of volume"] = [world.now_s - 10]
        world.run(20)
        found[f"{name}: steps too many"] = max(0, len(world.delivered) - 5)
    return found


def writing(data, seed):
    found = {}
    for name, habits in (("volunteer", VOLUNTEER), ("awkward", AWKWARD)):
        world, sentences, rates = settled_in(data, seed, habits=habits, menu=BEDROOM), SENTENCES[seed::PEOPLE], []
        world.person.wish("write")
        for sentence in sentences:
            world.run(PATIENCE_S, lambda: world.person.content)  # noqa: B023
            began_s = world.now_s
            world.person.write(sentence)
            is_whole = world.run(5 * PATIENCE_S, lambda: world.person.content)  # noqa: B023
            rates.append(60 * len(sentence) * is_whole / (world.now_s - began_s))
            world.person.need("clear")
        found[f"{name}: characters a minute (a count)"] = rates
    return found


def idle(data, seed, hours, settings, starter, rest):
    """With a loud spell of up to ten minutes about once an hour."""
    rng, lessons = np.random.default_rng(seed), []
    _, (run,) = pairs(data, "panel7")[seed]
    model = starter_without(data, run.name) if starter else calibrated(data, seed)[0].model
    world = room(
        run,
        model,
        seed,
        settings,
        menu=BEDROOM,
        observer=lambda effect: isinstance(effect, KeepModel) and lessons.append(1),
    )
    world.tell(Control("rest" if rest else ""))
    while (left_s := hours * 3600 / PEOPLE - world.now_s) > 0:
        world.person.brain.loudness = 1.0
        world.run(min(left_s, rng.exponential(3600)))
        world.person.brain.loudness = rng.uniform(2, 4)
        world.run(rng.uniform(30, 600))
    return {
        "idle: hours": world.now_s / 3600,
        "idle: commands": len(world.delivered),
        "idle: of those, calls for help": sum(act.item.id == "help" for act in world.delivered),
        "idle: lessons learnt": len(lessons),
        "idle: single wake choices": world.person.chosen.count("wake"),
        "idle: minutes of distinct EEG": world.person.brain.distinct_s / 60,
    }


def report(results):
    counts, times = Counter(), {}
    for name, value in (item for result in results for item in result.items()):
        if isinstance(value, list):
            times.setdefault(name, []).extend(value)
        else:
            counts[name] += value
    for name, each_s in times.items():
        median, high = np.percentile(each_s, [50, 90])
        within = f"{sum(seconds <= 30 for seconds in each_s)} of {len(each_s)} within 30"
        print(f"{name}: median {median:.1f} s, 90% {high:.1f}, most {max(each_s):.1f}; {within}")
    print(*(f"{name}: {count:g}" for name, count in counts.items()), sep="\n", flush=True)


def live(data, parts, seed):
    return {name: value for part in parts for name, value in part(data, seed).items()}


def main():
    every = (calibration, commands, blinking, staring, loud_spell, uncalibrated, waking, calling, volume, writing, idle)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)} (default: all)")
    parser.add_argument("--hours", type=float, default=100, help="idle, shared among the people")
    parser.add_argument("--never-sleep", action="store_true", help="idle on the home menu throughout")
    parser.add_argument("--starter", action="store_true", help="idle with no calibration")
    parser.add_argument("--rest", action="store_true", help="idle at rest")
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    settings = NEVER_SLEEP if arguments.never_sleep else ""
    parts["idle"] = partial(
        idle, hours=arguments.hours, settings=settings, starter=arguments.starter, rest=arguments.rest
    )
    chosen = [parts[name] for name in arguments.parts or parts]
    with ProcessPoolExecutor(arguments.processes) as pool:
        report(pool.map(partial(live, arguments.data, chosen), range(PEOPLE)))


if __name__ == "__main__":
    main()
