"""`p300d demo` shows a simulated person using the real daemon."""

import argparse
import signal
import sys

from p300d.cli import add_presentation
from p300d.config.values import split_address
from p300d.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--broker", metavar="HOST:PORT", help="where to publish (default: a broker of its own)")
    parser.add_argument("--choose", metavar="ID,ID,...", help="of lamp, tv, radio, window, phone, door, write, sleep")
    parser.add_argument("--write", metavar="TEXT", default="", help="then write this, and send it")
    add_presentation(parser, "how the choices reach the person")
    parser.add_argument("--stay", action="store_true", help="go round again until Ctrl-C")
    parser.add_argument("--json", action="store_true", help="print each selection as it was published")


def run(arguments: argparse.Namespace) -> int:
    from rich.console import Console

    from p300d.demo.room import TOUR, Errand
    from p300d.demo.tour import run_demo

    if arguments.broker is not None:
        try:
            split_address(arguments.broker, 1883)
        except ValueError as error:
            raise InputError(f'--broker is "{arguments.broker}": {error}') from None
    chosen = (arguments.choose or "").split(",") if arguments.choose or arguments.write else TOUR
    if chosen is TOUR and arguments.presentation != "grid":  # The other paradigms are slower.
        chosen = TOUR[:1]
    errand = Errand(chosen, arguments.write)

    def on_published(topic: str, payload: str) -> None:
        if not arguments.json:
            print(f"{topic}  {payload}", flush=True)
        elif topic.endswith("/selection"):
            print(payload, flush=True)

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # This way the scratch folder goes too.
    console = Console(file=sys.stderr if arguments.json else sys.stdout, soft_wrap=True, markup=False, highlight=False)
    broker = None if arguments.broker == "embedded" else arguments.broker
    run_demo(errand, broker, arguments.stay, on_published, console, arguments.presentation)
    return 0
