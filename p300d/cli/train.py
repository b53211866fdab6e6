"""p300d train: make a model from recordings."""

import argparse
from pathlib import Path

from p300d.decoding.model import DEFAULT_METHOD
from p300d.decoding.model_file import check_replaceable, save_model
from p300d.errors import InputError
from p300d.files import reason
from p300d.recording.reader import read_recording
from p300d.training.fit import find_method, train
from p300d.training.methods.montages import ELECTRODE_SETS, referenced


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", metavar="REC", nargs="+", type=Path, help="a .vhdr whose flashes have targets")
    parser.add_argument("--out", metavar="MODEL", required=True, type=Path, help="the model file to write")
    parser.add_argument(
        "--channels",
        metavar="N|auto|NAME,...",
        type=parse_channels,
        help="the best N, the fewest that lose almost nothing, those named, or gaur-4, -8, -16 or -32 (default: all)",
    )
    parser.add_argument("--method", metavar="NAME", default=DEFAULT_METHOD, help="a published method instead of ours")
    parser.add_argument("--select-by", metavar="NAME", help="bfs: pick channels by backward-forward search")
    parser.add_argument("--reference", metavar="average|NAME,...", help="with --method: subtract these channels' mean")


def parse_channels(text: str) -> int | str | tuple[str, ...]:
    word = text.strip().casefold()
    if word == "auto":
        return word
    if word in ELECTRODE_SETS:
        return ELECTRODE_SETS[word]
    try:
        return int(word)
    except ValueError:
        return tuple(name.strip() for name in text.split(",") if name.strip())


def run(arguments: argparse.Namespace) -> int:
    check_replaceable(arguments.out)
    if len({path.resolve() for path in arguments.recordings}) < len(arguments.recordings):
        raise InputError("A recording is named twice, which would make the model overconfident. Name each once.")
    recordings = [read_recording(path) for path in arguments.recordings]
    method, channels = find_method(arguments.method), arguments.channels
    if arguments.reference is not None:
        method, channels = referenced(
            method, channels, recordings[0].channels, arguments.reference, arguments.select_by
        )
    model = train(recordings, channels=channels, method=method, select_by=arguments.select_by)
    try:
        save_model(model, arguments.out)
    except OSError as error:
        raise InputError(f"Cannot write {arguments.out}: {reason(error)}. Choose another place.") from None
    quality = model.quality
    print(f"Wrote {arguments.out}. Channels, best first: {', '.join(quality.channel_ranking)}.")
    if model.scale.separation:
        print(f"Held-out AUC {quality.auc:.3f}: expect about {quality.seconds_per_command:.0f} s a command.")
    else:
        print(
            f"Held-out AUC {quality.auc:.3f}: no clear response to the targets, so this model will choose nothing. "
            "Check the electrodes and the timing of the flashes, and record for longer."
        )
    return 0
