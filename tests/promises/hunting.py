"""Plays days in search of breaches, and shrinks a day to the few steps that bring one about."""

import re
from typing import NamedTuple

from tests.promises.room import play


class Script(NamedTuple):
    lines: list[str]
    seed: int
    breach: str  # that it was written for


def shrunk(script, seed, words):
    """Steps are left out, in ever smaller runs, and waits are shortened, for as long as that breach still comes."""

    def still_breaks(steps):
        return words in play([room, *steps], seed, lambda breaches: words in breaches).judge.breaches

    room, *steps = script
    del steps[play(script, seed, lambda breaches: words in breaches).played :]
    size = len(steps) // 2
    while size:
        start = 0
        while start < len(steps):
            if still_breaks(fewer := steps[:start] + steps[start + size :]):
                steps = fewer
            else:
                start += size
        size = min(size // 2, len(steps))
    for number, step in enumerate(steps):
        if found := re.fullmatch(r"wait (\d+)", step):
            for shorter in (f"wait {seconds}" for seconds in (5, 20, 300, 1500) if seconds < int(found[1])):
                if still_breaks([*steps[:number], shorter, *steps[number + 1 :]]):
                    steps[number] = shorter
                    break
    return [room, *steps]


def report(script, seed, words):
    """Return a script that `python -m benchmarks.promises --replay FILE` plays again."""
    return "\n".join([f"# breach: {words}", f"# seed: {seed}", *shrunk(script, seed, words), ""])


def read_script(text):
    heading = dict(re.findall(r"^# (breach|seed): (.+)$", text, re.MULTILINE))
    return Script(text.splitlines(), int(heading.get("seed", 0)), heading.get("breach", ""))
