"""Simulated days of faults and use, in search of a broken promise. Each kind found is shrunk to a short script.

Usage: python -m benchmarks.promises [--days 1000] [--first SEED] [--replay SCRIPT]
"""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: each core has a day of its own

from benchmarks.tables import heading, row
from tests.promises.days import day
from tests.promises.hunting import read_script, report
from tests.promises.room import play


def outcome(seed):
    script = day(seed)
    room = play(script, seed, until=bool)
    faults = sum(line.startswith(("fault", "daemon", "card")) for line in script)
    counts = Counter(room.judge.counts, faults=faults, hours=room.agenda.lived_s / 3600)
    return list(room.judge.breaches), counts


def hunt(seeds):
    totals, found = Counter(), {}
    with ProcessPoolExecutor() as pool:
        for seed, (breaches, counts) in zip(seeds, pool.map(outcome, seeds), strict=True):
            totals.update(counts)
            for words in breaches:
                found.setdefault(words, []).append(seed)
                print(f"Day {seed}: {words}", file=sys.stderr)
    kinds, counted = list(found), ("faults", "commands", "calls", "messages", "given up when tired")
    heading("Days", "Hours in full", *map(str.capitalize, counted), "Days with a breach")
    bad_days = {seed for words in kinds for seed in found[words]}
    row(len(seeds), f"{totals['hours']:.0f}", *(totals[name] for name in counted), len(bad_days))
    heading("Breach", "Days")
    for words, days in found.items():
        row(words.capitalize(), len(days))
    for words in kinds:
        print(f"\n{report(day(found[words][0]), found[words][0], words)}", end="", flush=True)
    return kinds


def replay(path):
    script, seed, _ = read_script(path.read_text())
    breaches = play(script, seed).judge.breaches
    for words, breach in breaches.items():
        print(f"At {breach.at_s:.1f} s, against promise {breach.promise}: {words}")
    return breaches


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--first", type=int, default=20_000, help="the seed of the first day")
    parser.add_argument("--replay", type=Path, metavar="SCRIPT")
    given = parser.parse_args()
    sys.exit(bool(replay(given.replay) if given.replay else hunt(range(given.first, given.first + given.days))))


if __name__ == "__main__":
    main()
