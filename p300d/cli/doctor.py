"""p300d doctor: try each device and the broker, and say what to fix."""

import argparse
from collections import Counter
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the config file")
    parser.add_argument("--notify", action="store_true", help="send a test to each address of notify in [alerts]")


def run(arguments: argparse.Namespace) -> int:
    from p300d.doctor.examination import examine
    from p300d.doctor.findings import FAILED, WARNING

    grades: Counter[str] = Counter()
    for grade, check, words in examine(arguments.config, notify=getattr(arguments, "notify", False)):
        grades[grade] += 1
        print(f"{grade:8} {check:15} {words}", flush=True)
    print(f"\nFailures: {grades[FAILED]}. Warnings: {grades[WARNING]}.")
    return 1 if grades[FAILED] else 0
