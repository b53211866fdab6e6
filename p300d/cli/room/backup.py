"""`p300d backup` writes one file with all that a new card needs."""

import argparse
from pathlib import Path

from p300d.upkeep.backup import back_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the config file")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.zip", help="the backup to write")
    parser.add_argument("--recordings", action="store_true", help="take the recordings of EEG too")


def run(arguments: argparse.Namespace) -> int:
    made = back_up(arguments.config, arguments.out, recordings=arguments.recordings)
    print(f"Wrote {arguments.out}: {made.files} files, {arguments.out.stat().st_size / 2**20:.1f} MB.")
    print("Keep it private: it holds the person's words, the passwords and the links.")
    print("It does not hold:", *made.not_carried, sep="\n  ")
    if made.of.error and made.of.working:
        print("The config needs mending. A restore brings back the last one that worked.", made.of.error, sep="\n")
    elif made.of.error:
        print("No config that works was found. Mend this one, and back up again.", made.of.error, sep="\n")
    return 0
