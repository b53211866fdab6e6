"""Scanning by simulated hands, with no EEG:  python -m benchmarks.hands DATA [PART ...] [--seeds FIRST COUNT]

The quick, the median and the slow person have the delays of real people, with outliers, slips and failed presses.
Each first writes 100 characters, which are not timed, so that the pace has begun to follow them. The figures with the
cap on are in `benchmarks.living`.
"""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np

from p300d.engine.effects import Act, CallForHelp, Speak
from p300d.engine.events import Control
from p300d.engine.screen import Screen
from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.person import Person
from p300d.simulation.thumb import MEDIAN, QUICK, SLOW, Thumb
from p300d.simulation.world import World
from tests.support.configs import ROOT, parsed

PEOPLE = {"quick": QUICK, "median": MEDIAN, "slow": SLOW}
APPLIANCES = ("lamp", "tv", "radio", "window", "phone", "fan")
MENU = "".join(f'[[menu.home]]\nlabel = "{name}"\n' for name in APPLIANCES)
HOME = "[[menu.home]]" + (ROOT / "config/home.toml").read_text().partition("[[menu.home]]")[2]
PRACTISED, TIMED, FIRST_COMMANDS, COMMANDS, IDLE_H = 100, 200, 20, 80, 4


class Life:
    def __init__(self, menu, timing, seed, strays_per_minute, settings=""):
        self.log, self.thumb = [], Thumb(seed, timing, strays_per_minute=strays_per_minute)
        config = parsed(f'[amplifier]\nboard = "none"\n[sleep]\nafter_s = 0\n[switch]\n{settings}\n{menu}')
        self.world = None
        self.world = World(config, Person(SyntheticBrain(0)), None, seed=seed, observer=self._note)
        self.world.run(5)
        self.world.lend(self.thumb)

    def _note(self, effect):
        if self.world and isinstance(effect, Screen | Act | Speak | CallForHelp):
            self.log.append((self.world.now_s, effect))

    def write(self, messages, characters):
        """Write messages, each on a cleared page, and return the characters a minute with every mistake mended."""
        world, written, spent_s = self.world, 0, 0.0
        while written < characters:
            message = next(messages)
            world.person.wish("write")
            world.run(600, lambda: world.panel.view["text"] is not None and world.status["state"] == "writing")
            world.person.give_up()
            began_s = world.now_s
            world.person.write(message)
            is_done = world.run(60 * len(message), lambda: world.person.content)
            written, spent_s = written + len(message) * is_done, spent_s + world.now_s - began_s
            world.person.give_up()
            world.person.wish("clear")
            world.run(600, lambda: not world.memory.text.strip())
            world.person.give_up()
        return 60 * written / spent_s

    def missed(self, from_s):
        """Return whether each press that was meant took something else, or nothing."""
        screens = [(at_s, each) for at_s, each in self.log if isinstance(each, Screen)]
        times_s, missed = [at_s for at_s, _ in screens], []
        for at_s, aimed in (each for each in self.thumb.aimed if each[0] > from_s):
            first = int(np.searchsorted(times_s, at_s + 0.02))
            before = screens[first - 1][1]
            changed = (each for _, each in screens[first:] if (each.state, each.ring) != (before.state, before.ring))
            if after := next(changed, None):
                taken = (after.cell,) if after.state == "chose" else after.waiting or after.ring
                missed.append(not (len(taken) == 1 and taken[0] in aimed))
        return missed

    def commands_s(self, seed, count):
        """Return the seconds from wanting each command to having it."""
        world, rng, times_s = self.world, np.random.default_rng(seed), []
        for _ in range(count):
            world.run(rng.uniform(5, 60))
            world.person.wish(str(rng.choice(APPLIANCES)))
            began_s = world.now_s
            world.run(120, lambda: world.person.content)
            world.person.give_up()
            times_s.append(world.now_s - began_s)
        return times_s

    def asked_s(self):
        screens = [(at_s, each) for at_s, each in self.log if isinstance(each, Screen)]
        return sum(next_s - at_s for (at_s, each), (next_s, _) in pairwise(screens) if "once more" in each.note)


def messages_of(data, seed):
    lines = (line.strip().rstrip(".?!") for line in (data / "text/dev.txt").read_text().splitlines())
    plain = [line for line in lines if re.fullmatch(r"[A-Za-z]+( [A-Za-z]+)+", line)]
    return iter(np.random.default_rng(seed).permutation(plain).tolist())


def writing(data, timing, seed):
    found = {}
    for name, strays, settings in (("", 0, ""), (", at a fixed 1.5 s", 0, "step_s = 1.5"), (", with strays", 1, "")):
        life, messages = Life(HOME, timing, seed, strays, settings), messages_of(data, seed)
        life.write(messages, PRACTISED)
        began_s = life.world.now_s
        found[f"characters a minute{name}"] = life.write(messages, TIMED)
        if not name:
            found["presses that miss, per cent"] = 100 * np.mean(life.missed(began_s))
            found["presses that miss, from the very first"] = 100 * np.mean(life.missed(0))
            found["seconds a step"] = life.world.status["switch"]["step_s"]
    return found


def commands(data, timing, seed):
    steady, straying = Life(MENU, timing, seed, 0), Life(MENU, timing, seed, 1)
    steady_s = steady.commands_s(seed, COMMANDS)
    straying.commands_s(seed, FIRST_COMMANDS)
    first, began_s = len(straying.world.person.unmeant), straying.world.now_s
    straying_s = straying.commands_s(seed + 1, 2 * COMMANDS)
    later_h = (straying.world.now_s - began_s) / 3600
    return {
        "steady: seconds a command": np.mean(steady_s),
        "steady: per cent of that in being asked again": 100 * steady.asked_s() / sum(steady_s),
        "steady: wrong commands, per cent": 100 * len(steady.world.person.unmeant) / COMMANDS,
        "with strays: seconds a command": np.mean(straying_s),
        "with strays: unmeant among the first commands": first,
        "with strays: unmeant an hour after those": (len(straying.world.person.unmeant) - first) / later_h,
    }


def idle(data, timing, seed):
    """Nothing is wanted. Any command, spoken word or call counts, from the first minute, before anything is learnt."""
    found = {}
    for name, menu in (("six appliances", MENU), ("the shipped home", HOME)):
        life = Life(menu, timing, seed, 1)
        for _ in range(IDLE_H * 60):
            life.world.run(60)
            life.world.tell(Control("acknowledge"))
        acts = {at_s for at_s, each in life.log if _is_out(each)}
        found[f"unmeant an hour, {name}"] = len(acts) / IDLE_H
    return found


def _is_out(effect):
    if isinstance(effect, Act):
        return effect.message is not None or effect.item.acts
    return (isinstance(effect, Speak) and effect.is_own) or (isinstance(effect, CallForHelp) and effect.calling)


def _measure(part, data, name, seed):
    return PARTS[part](data, PEOPLE[name], seed)


PARTS = {part.__name__: part for part in (writing, commands, idle)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", nargs=2, type=int, default=(300, 2))
    parser.add_argument("--people", nargs="+", default=list(PEOPLE))
    arguments = parser.parse_args()
    seeds = range(arguments.seeds[0], sum(arguments.seeds))
    with ProcessPoolExecutor(2) as pool:
        for part in arguments.parts:
            for name in arguments.people:
                runs = [run.result() for run in [pool.submit(_measure, part, arguments.data, name, s) for s in seeds]]
                for what in runs[0]:
                    values = [run[what] for run in runs]
                    print(
                        f"{name:7}{what:52}{np.mean(values):7.2f}  ({min(values):.2f} to {max(values):.2f})", flush=True
                    )
