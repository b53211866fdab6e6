"""`p300d compare` sets methods and channel counts side by side."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from p300d.decoding.model import DEFAULT_METHOD
from p300d.errors import InputError
from p300d.files import check_may_write, write_atomically
from p300d.recording.reader import read_recording
from p300d.research.compare.compare import Entry, compare, table
from p300d.research.compare.report import OPENING, render_report
from p300d.research.methods.montages import ELECTRODE_SETS
from p300d.research.methods.registry import METHODS, SELECTORS
from p300d.training.fit import Channels
from p300d.training.folds import make_folds

_USUAL_COUNTS = (8, 4)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", metavar="REC", nargs="+", type=Path, help="a .vhdr whose flashes have targets")
    split = parser.add_mutually_exclusive_group()
    split.add_argument("--test", metavar="REC", nargs="+", type=Path, default=[], help="test on these, without folds")
    split.add_argument("--folds", choices=("runs", "selections"), help="(default: runs, where there are enough)")
    parser.add_argument("--report", metavar="FILE.html", type=Path, help="also write a page with curves and maps")
    parser.add_argument(
        "--methods", metavar="NAME,...", default=",".join([DEFAULT_METHOD, *METHODS]), help="(default: %(default)s)"
    )
    parser.add_argument(
        "--channels",
        metavar="N,...",
        help=f"any of: all, a number, auto, {', '.join(ELECTRODE_SETS)} (default: all,8,4)",
    )
    parser.add_argument("--select-by", choices=list(SELECTORS), help="pick channels by backward-forward search")
    parser.add_argument("--vote", action="store_true", help="choose by row and column votes instead of summed scores")
    parser.add_argument("--json", action="store_true", help="one line for each method and choice of channels")


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:  # before the long wait, not after it
        check_may_write(arguments.report, "report", OPENING.encode(), "report.html")
    recordings, tests = ([read_recording(path) for path in paths] for paths in (arguments.recordings, arguments.test))
    folds, split = make_folds(recordings, tests, arguments.folds)
    methods = _words(arguments.methods)
    choices = _channel_choices(arguments.channels, len(recordings[0].channels))
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Starting", total=len(folds) * len(methods) * len(choices), completed=-1)
        entries = compare(
            folds,
            methods,
            choices,
            select_by=arguments.select_by,
            vote=arguments.vote,
            on_step=lambda words: progress.update(task, description=words, advance=1),
        )
    rule = "row and column votes" if arguments.vote else "summed scores"
    summary = f"{entries[0].measures.selections} held-out selections, in {split}; chosen by {rule}."
    summary += f" Guessing gets {entries[0].measures.chance:.0%} right, at an AUC of 0.5."
    if arguments.json:
        for entry in entries:
            fields = {"method": entry.method, "channels": entry.channels, "electrodes": entry.electrodes}
            print(json.dumps(fields | asdict(entry.measures)))
    else:
        _print_table(entries)
        print(f"\n{summary} Columns marked × give the selections right after so many repetitions.")
    if arguments.report:
        page = render_report(entries, summary, recordings, tests)
        write_atomically(arguments.report, page.encode(errors="replace"))  # a file's name need not be valid UTF-8
    return 0


def _words(text: str) -> list[str]:
    words = list(dict.fromkeys(text.casefold().replace(",", " ").split()))
    if not words:
        raise InputError("--methods or --channels is empty. Name at least one, or leave the option out.")
    return words


def _channel_choices(text: str | None, present: int) -> dict[str, Channels]:
    if text is None:
        return {"all": None} | {str(count): count for count in _USUAL_COUNTS if count < present}
    known: dict[str, Channels] = {"all": None, "auto": "auto", **ELECTRODE_SETS}
    known |= {str(count): count for count in range(1, present + 1)}
    for word in _words(text):
        if word not in known:
            raise InputError(
                f'--channels has "{word}". Give any of: all, a number from 1 to {present}, auto, '
                f"{', '.join(ELECTRODE_SETS)}."
            )
    return {word: known[word] for word in _words(text)}


def _print_table(entries: Sequence[Entry]) -> None:
    rows = table(entries)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        print("  ".join(cell.ljust(width) if column < 2 else cell.rjust(width) for column, (cell, width) in cells))
