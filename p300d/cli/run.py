"""p300d run"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="read again on SIGHUP")


def run(arguments: argparse.Namespace) -> int:
    from p300d.daemon.supervisor import Supervisor
    from p300d.daemon.systemd import log_to_journal

    log_to_journal()
    Supervisor(arguments.config).run()
    return 0
