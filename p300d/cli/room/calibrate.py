"""`p300d calibrate` has the daemon run a calibration, or undo the last one."""

import argparse
import logging
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE")
    parser.add_argument("--rollback", action="store_true", help="go back to the model from before the last calibration")


def follow(config: Path, word: str) -> Mapping[str, Any]:
    """Give the daemon a control word, print its progress, and return how it ended."""
    from p300d.daemon.calibrating import command_daemon

    logging.getLogger("p300d").setLevel(logging.ERROR)  # the progress lines name the faults
    shown = [""]

    def show(status: Mapping[str, Any]) -> None:
        if calibration := status["calibration"]:
            words = status["fault"] if status["state"] == "fault" else calibration["words"]
            if (line := f"{calibration['progress']:4.0%}  {words}") != shown[0]:
                shown[0] = line
                print(line, file=sys.stderr, flush=True)

    return command_daemon(config, word, show)


def run(arguments: argparse.Namespace) -> int:
    """Return the exit code, which is 1 unless the model changed."""
    outcome = follow(arguments.config, "rollback" if arguments.rollback else "calibrate")
    print(outcome["words"])
    return 0 if outcome["changed"] else 1
