"""p300d restore: put a backup in place."""

import argparse
from pathlib import Path

from p300d.upkeep.archive import LIMITS, open_archive
from p300d.upkeep.restore import Restoration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="FILE.zip", help=f"from p300d backup; at most {LIMITS}")
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="where the config is to be")
    parser.add_argument("--check", action="store_true", help="only say whether it could be restored")


def run(arguments: argparse.Namespace) -> int:
    with open_archive(arguments.backup) as archive:
        restoration = Restoration(archive, arguments.config)
        what = f"the backup of {archive.made:%Y-%m-%d %H:%M}, to {arguments.config} and {restoration.state_dir}"
        if arguments.check:
            print(f"It is whole: {len(archive.names)} files. This would restore {what}.")
            return 0
        kept = restoration.carry_out()
    print(f"Restored {what}.")
    if kept:
        print(f"What it replaced is kept in {kept}.")
    print("It did not hold:", *archive.not_carried, sep="\n  ")
    return 0
