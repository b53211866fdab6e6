"""`p300d train` makes a model from recordings."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from p300d.cli import add_presentation
from p300d.decoding.assessment import is_usable
from p300d.decoding.forecast import seconds_in_use
from p300d.decoding.model import DEFAULT_METHOD, Model
from p300d.decoding.model_file import check_replaceable, load_model, save_model
from p300d.errors import InputError
from p300d.files import reason
from p300d.recording.reader import read_recording
from p300d.recording.types import Recording
from p300d.research.methods.by_name import find_method, find_selector
from p300d.research.methods.montages import ELECTRODE_SETS, referenced
from p300d.training.fit import train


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
    add_presentation(parser, "how the items were presented")
    parser.add_argument("--force", action="store_true", help="replace a good model even with one that is of no use")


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


def read_each_once(paths: Sequence[Path]) -> list[Recording]:
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("A recording is named twice, which would make the model overconfident. Name each once.")
    return [read_recording(path) for path in paths]


def run(arguments: argparse.Namespace) -> int:
    check_replaceable(arguments.out)
    recordings = read_each_once(arguments.recordings)
    method, channels, select_by = find_method(arguments.method), arguments.channels, arguments.select_by
    if arguments.reference is not None:
        method, channels = referenced(method, channels, recordings[0].channels, arguments.reference, select_by)
    selector = find_selector(select_by) if select_by else None
    model = train(recordings, channels=channels, method=method, selector=selector, presentation=arguments.presentation)
    if not (is_usable(model) or arguments.force) and (better := _better_model_at(arguments.out, model)):
        raise InputError(
            f"{_forecast(model)} {arguments.out} holds a better model (AUC {better.quality.auc:.3f}), and is left as "
            "it is. Name another file, or add --force."
        )
    try:
        save_model(model, arguments.out)
    except OSError as error:
        raise InputError(f"Cannot write {arguments.out}: {reason(error)}. Choose another place.") from None
    print(f"Wrote {arguments.out}. Channels, best first: {', '.join(model.quality.channel_ranking)}.")
    print(_forecast(model))
    return 0


def _better_model_at(path: Path, new: Model) -> Model | None:
    try:
        old = load_model(path)
    except InputError:
        return None
    is_better = is_usable(old) or (old.scale.separation > 0 and not new.scale.separation)
    return old if is_better else None


def _forecast(model: Model) -> str:
    start = f"Held-out AUC {model.quality.auc:.3f}:"
    if is_usable(model):
        return f"{start} expect about {seconds_in_use(model):.0f} s a command in use, by counting."
    fix = "Check the electrodes and the timing of the flashes, and record for longer."
    if model.scale.separation:
        return f'{start} too weak to rely on, and it may be chance; "p300d assess" tests that. {fix}'
    return f"{start} no clear response to the targets, so this model will choose nothing. {fix}"
