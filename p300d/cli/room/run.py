"""`p300d run` runs the daemon until it is stopped."""

import argparse
import logging
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="read again on SIGHUP")
    parser.add_argument("--debug", action="store_true", help="log why each selection ended as it did")


def run(arguments: argparse.Namespace) -> int:
    from p300d.daemon.supervisor import Supervisor
    from p300d.daemon.systemd import log_to_journal

    log_to_journal()
    if arguments.debug:
        logging.getLogger("p300d").setLevel(logging.DEBUG)
    Supervisor(arguments.config).run()
    return 0
