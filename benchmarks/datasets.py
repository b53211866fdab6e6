"""The public recordings, paired for training and testing, and the count of what a model chooses in them."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from p300d.decoding.offline import decode_recording
from p300d.recording.reader import read_recording
from p300d.recording.types import IDLE
from p300d.training.quality import area_under_curve

NAMES = ("panel7", "akimpech", "bci2-iib")


@cache
def pairs(data: Path, name: str):
    """(training recordings, test recordings) for each person. They never share a run."""
    paths = sorted((data / name).glob("*.vhdr"))
    if name == "panel7":  # two runs a sitting, each tested with the other
        split = [([path], [paths[k ^ 1]]) for k, path in enumerate(paths)]
    elif name == "akimpech":
        split = [([p.with_name(p.name.replace("ses-2", "ses-1"))], [p]) for p in paths if "ses-2" in p.name]
    else:
        split = [([p for p in paths if "ses-12" not in p.name], [p for p in paths if "ses-12" in p.name])]
    read = cache(read_recording)
    return [([*map(read, calibration)], [*map(read, tests)]) for calibration, tests in split]


@dataclass(frozen=True)
class Tally:
    auc: float  # the mean over the pairs, on flashes of attended selections
    selections: int
    right: int
    wrong: int
    seconds: float
    idle_blocks: int
    idle_false: int


def tally(models_and_tests, policy) -> Tally:
    aucs, attended, idle = [], [], []
    for model, tests in models_and_tests:
        scores, hits = [], []
        for test in tests:
            for selection, result in zip(test.selections(), decode_recording(test, model, policy), strict=True):
                if selection.target == IDLE:
                    idle.append(result.item is not None)
                    continue
                attended.append((result.item == selection.target, result.item is not None, result.seconds))
                scores += result.scores
                hits += [selection.target in flash.items for flash in selection.flashes]
        aucs.append(area_under_curve(np.array(scores), np.array(hits, bool)))
    right, chosen, seconds = np.reshape(attended, (-1, 3)).sum(axis=0)
    count = len(attended)
    return Tally(np.mean(aucs), count, int(right), int(chosen - right), seconds / max(count, 1), len(idle), sum(idle))


def shifted(recording, delay_s):
    """As if the panel lit that much later than it reported."""
    return replace(recording, flashes=tuple(replace(f, onset_s=f.onset_s - delay_s) for f in recording.flashes))


def without_best_electrode(model, recording):
    working = [name != model.quality.channel_ranking[0] for name in recording.channels]
    return replace(recording, samples_uv=recording.samples_uv * working)


def reshuffled_idle(recording, rounds, rng):
    """The idle blocks of a `panel7` run, `rounds` times over, each under a new order of flashes."""
    segments, blocks, starts, flashes = list(recording.segments()), [], [0], []
    for selection in [each for each in recording.selections() if each.target == IDLE] * rounds:
        items, moved = selection.candidates, starts[-1] - recording.segment_starts[selection.number]
        order = np.concatenate([rng.permutation(items) for _ in range(len(selection.flashes) // len(items))])
        flashes += [
            replace(flash, onset_s=flash.onset_s + moved / recording.rate_hz, selection=len(blocks), items=(str(item),))
            for flash, item in zip(selection.flashes, order, strict=True)
        ]
        blocks.append(segments[selection.number])
        starts.append(starts[-1] + len(blocks[-1]))
    return replace(recording, samples_uv=np.vstack(blocks), segment_starts=tuple(starts[:-1]), flashes=tuple(flashes))
