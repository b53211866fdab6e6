"""`p300d restore` puts a backup in place."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from p300d.errors import InputError
from p300d.upkeep.archive import LIMITS, open_archive
from p300d.upkeep.restore import Restoration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="FILE.zip", help=f"from p300d backup; at most {LIMITS}")
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="where the config is to be")
    parser.add_argument("--check", action="store_true", help="only say whether it could be restored")
    parser.add_argument("--links", action="store_true", help="bring back its links too, even any ended since")
    parser.add_argument("--other-room", action="store_true", help="go on without asking if it is another room's")


def run(arguments: argparse.Namespace) -> int:
    with open_archive(arguments.backup) as archive:
        restoration = Restoration(archive, arguments.config, links=arguments.links)
        made = f"{archive.manifest.made:%Y-%m-%d %H:%M}"
        if restoration.other_room and not arguments.other_room:
            _insist_on_yes(restoration, made)
        what = f"the backup of {made}, of {restoration.theirs}, to {arguments.config} and {restoration.state_dir}"
        if arguments.check:
            print(f"It is whole: {len(archive.names)} files. This would restore {what}.")
            return 0
        kept = restoration.carry_out()
    print(f"Restored {what}.")
    if kept:
        print(f"What it replaced is kept in {kept}.")
    print("It did not hold:", *archive.not_carried, sep="\n  ")
    if not restoration.config_works:
        print(f"Its config has errors, so p300d cannot start. Mend {arguments.config}: p300d check lists them.")
    elif restoration.broken_config:
        print(
            f"Its config had errors, so the last that worked is in use. The broken one is {restoration.broken_config}."
        )
    print(*_about_links(restoration, asked=arguments.links), sep="\n")
    return 0


def _insist_on_yes(restoration: Restoration, made: str) -> None:
    doubt = (
        "This backup may be another room's.\n"
        f"  The backup is of {restoration.theirs}, made {made}.\n"
        f"  This room is {restoration.other_room}.\n"
        "It would replace this person's menus, devices, model, words and messages."
    )
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(f"{doubt} Nothing was changed. If you mean that, run this again with --other-room.")
    # The installed command asks by way of --check, whose output it hides.
    print(f"{doubt}\nType yes to go on: ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().casefold() not in ("y", "yes"):
        raise InputError("Nothing was changed.")


def _about_links(restoration: Restoration, *, asked: bool) -> Iterator[str]:
    if restoration.has_same_links:
        yield "The links are unchanged, so the tablet and the phones work as before."
    elif restoration.brings_links:
        yield "The backup's links work again, even any that were ended since. This computer's own no longer do."
        yield "If one may be in the wrong hands, end them all now: sudo p300d pair --renew"
    else:
        yield (
            "The backup holds no links."
            if asked
            else "The backup's links were not restored, as they may have been ended since. (--links brings them back.)"
        )
        yield "A tablet or phone that was paired with this computer, and worked just now, still works."
        yield "Pair every other again now, the person's tablet first: run sudo p300d pair, and open the new link on it."
