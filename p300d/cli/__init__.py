"""Parses the command line. Each command is a module with `add_arguments(parser)` and `run(arguments) -> int`."""

import argparse
import gc
import importlib
import keyword
import logging
import os
import sys
from collections.abc import Sequence

from p300d.errors import InputError
from p300d.files import reason
from p300d.menus import PRESENTATIONS

# Each command has a module in one of these two packages.
COMMANDS = {
    "room": {
        "demo": "watch a simulated person use the real daemon",
        "try": "try the menus in a browser, by touch or Space; nothing is sent",
        "init": "write the shipped home as a config, in the person's language",
        "run": "run the daemon",
        "calibrate": "teach the daemon this person's response",
        "check": "validate a config file and print it as understood",
        "pair": "print the links and QR codes for the tablet and the caregiver",
        "panel": "serve the tablet page here and relay it over MQTT",
        "doctor": "try each device and the broker, and say what to fix",
        "download": "fetch the language model and the voices that a config needs",
        "backup": "write the config, models, words and links to one file",
        "restore": "put such a backup in place, here or on a new card",
        "https": "move the links from HTTP to HTTPS",
    },
    "recordings": {
        "assess": "say whether a person can use it, from recordings or by a trial",
        "train": "make a model from recordings",
        "decode": "print what a model chooses in a recording",
        "replay": "play a recording through BrainFlow and publish its choices",
        "compare": "set methods and channel counts side by side",
        "import": "convert another program's recording, or its boards",
    },
}


def add_presentation(parser: argparse.ArgumentParser, meaning: str) -> None:
    """Add the option that `assess`, `demo` and `train` share."""
    parser.add_argument(
        "--presentation",
        type=lambda word: word.lower().replace("center", "centre"),
        choices=PRESENTATIONS,
        default=PRESENTATIONS[0],
        help=f"{meaning} (default: %(default)s)",
    )


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # This is slow to import, and rarely wanted.

        print(f"p300d {version('p300d')}")
        parser.exit()


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="p300d", description="Work your home and write, by attention alone.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for package, summaries in COMMANDS.items():
        for name, summary in summaries.items():
            command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
            if words and words[0] == name:  # Only the command in use pays for its imports.
                module = importlib.import_module(f"p300d.cli.{package}.{name}{'_' * keyword.iskeyword(name)}")
                module.add_arguments(command)
                command.set_defaults(run=module.run)
    return parser.parse_args(words)


def _start() -> argparse.Namespace:
    """Parse with the collector off. What is imported lives to the end, and hiding it saves a sixth of a short run."""
    gc.disable()
    try:
        return _parse(sys.argv[1:])
    finally:
        gc.freeze()
        gc.enable()


def main(words: Sequence[str] | None = None) -> int:
    # Our matrices are small: more BLAS threads only spin, and would take the cores that timing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")  # looking for them reads every installed package
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    logging.getLogger("p300d").setLevel(logging.INFO)
    try:
        arguments = _start() if words is None else _parse(words)
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"p300d: {error}", file=sys.stderr)
    except BrokenPipeError:  # This happens under `| head`. Unless redirected, Python complains again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"p300d: {error.filename or 'the system says'}: {reason(error)}.", file=sys.stderr)
    except MemoryError:
        print("p300d: There is not enough memory. Give it a shorter recording, or a larger computer.", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
