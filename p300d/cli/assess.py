"""p300d assess: can this person use it?"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from p300d.cli.calibrate import follow
from p300d.cli.options import add_presentation
from p300d.cli.train import read_each_once
from p300d.decoding.assessment import NOT_AWARENESS
from p300d.errors import InputError
from p300d.training.assess import assess


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", metavar="REC", nargs="*", type=Path, help="a .vhdr whose flashes have targets")
    parser.add_argument("--config", type=Path, metavar="FILE", help="instead, try each presentation on the person now")
    add_presentation(parser, "how the recordings' items were presented")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.recordings) == bool(arguments.config):
        raise InputError("Name either recordings, or with --config the daemon that is to try the person now.")
    if arguments.config:
        outcome = follow(arguments.config, "trial")
        print(json.dumps({key: outcome.get(key) for key in ("trial", "words")}) if arguments.json else outcome["words"])
        return 0 if outcome.get("trial") else 1
    found = assess(read_each_once(arguments.recordings), arguments.presentation)
    words = found.words if found.verdict != "none" else f"{found.words} {NOT_AWARENESS}"
    if arguments.json:
        print(json.dumps({"verdict": found.verdict, **asdict(found), "words": words}))
    else:
        print(f"{found.verdict}: held-out AUC {found.auc:.3f}, p = {found.p:.2g}, in {found.selections} selections.")
        print(words)
    return 0
