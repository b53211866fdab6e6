"""This module defines the options that several commands share."""

import argparse

from p300d.menus import PRESENTATIONS


def add_presentation(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--presentation",
        type=lambda word: word.lower().replace("center", "centre"),
        choices=PRESENTATIONS,
        default=PRESENTATIONS[0],
        help=f"{meaning} (default: %(default)s)",
    )
