"""`p300d decode` prints what a model chooses in a recording."""

import argparse
import json
import logging
from collections.abc import Iterator
from pathlib import Path

from p300d.decoding.decision.policies import POLICIES
from p300d.decoding.journal import replay
from p300d.decoding.model_file import load_model
from p300d.decoding.offline import Result, decode_recording
from p300d.decoding.scoring.discriminant import KIND
from p300d.errors import InputError
from p300d.files import read_text
from p300d.recording.brainvision import MAX_TEXT_BYTES
from p300d.recording.reader import read_recording
from p300d.recording.writer import journal_path

log = logging.getLogger(__name__)


def add_decoding_arguments(parser: argparse.ArgumentParser, *, has_journal: bool = False) -> None:
    """Add the arguments that `replay` has too: recording, model, policy (a key of POLICIES) and json.

    With `has_journal`, a recording's own journal may stand in for the model and the policy.
    """
    parser.add_argument("recording", metavar="REC", type=Path, help="the recording's .vhdr")
    parser.add_argument(
        "--model",
        metavar="MODEL",
        required=not has_journal,
        help='a model file, "starter", "starter-centre" or "starter-spoken"',
    )
    parser.add_argument(
        "--as",
        dest="policy",
        choices=POLICIES,
        default=None if has_journal else "command",
        help="how sure to be (default: command)",
    )
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each selection")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_decoding_arguments(parser, has_journal=True)
    parser.add_argument("--explain", action="store_true", help="say why each selection ended as it did")
    parser.add_argument("--repetitions", metavar="N", type=int, help="force a choice after exactly N rounds")
    parser.add_argument("--learn", action="store_true", help="learn as the daemon does, from one selection to the next")


def print_result(result: Result, *, as_json: bool, explains: bool = False) -> None:
    if as_json:
        fields: dict[str, object] = {
            "selection": result.selection,
            "item": result.item,
            "flashes": result.flashes,
            "seconds": round(result.seconds, 3),
            "confidence": round(result.confidence, 6),
        }
        if result.scores is not None:
            fields["scores"] = [round(score, 5) for score in result.scores]
        line = json.dumps(fields | ({"why": result.why} if explains else {}))
    else:
        choice = "nothing chosen" if result.item is None else f"{result.item} (confidence {result.confidence:.4f})"
        line = f"selection {result.selection}: {choice} after {result.flashes} flashes, {result.seconds:.1f} s"
        line += f"\n  {result.why}" if explains else ""
    print(line, flush=True)


def run(arguments: argparse.Namespace) -> int:
    if arguments.repetitions is not None and arguments.repetitions < 1:
        raise InputError(f"--repetitions is {arguments.repetitions}. Give 1 or more.")
    if arguments.learn and arguments.repetitions is not None:
        raise InputError("--learn learns from choices that were sure, and --repetitions forces them. Give only one.")
    journal = journal_path(arguments.recording)
    if journal.exists() and not (arguments.policy or arguments.repetitions or arguments.learn):
        log.info("Decoding with the daemon's settings, from %s. For others, give --as and --model.", journal.name)
        model = load_model(arguments.model) if arguments.model else None
        text = read_text(journal, "journal", MAX_TEXT_BYTES)
        results = replay(read_recording(arguments.recording), text, str(journal), model)
    else:
        results = _decode(arguments)
    for result in results:
        print_result(result, as_json=arguments.json, explains=arguments.explain)
    return 0


def _decode(arguments: argparse.Namespace) -> Iterator[Result]:
    if not arguments.model:
        raise InputError('Give --model: a model file, or "starter". Only a journal of live use can stand in for it.')
    model = load_model(arguments.model)
    if arguments.learn and model.scorer.kind != KIND:
        raise InputError(f'A model of the method "{model.method}" cannot learn. Leave out --learn.')
    if not model.scale.separation:
        outcome = "its forced choices are guesses" if arguments.repetitions else "it chooses nothing"
        log.warning("Warning: %s found no response when it was trained, so %s.", arguments.model, outcome)
    recording = read_recording(arguments.recording)
    policy = POLICIES[arguments.policy or "command"]
    return decode_recording(recording, model, policy, repetitions=arguments.repetitions, learn=arguments.learn)
