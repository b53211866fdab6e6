"""P300Classifier beside its peers, on the very same epochs of real EEG:  python -m benchmarks.estimator DATA"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads

import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.datasets import NAMES, pairs
from benchmarks.decoders import PEERS, peer_examples
from benchmarks.tables import heading, row
from p300d.estimator import P300Classifier
from p300d.recording.reader import read_recording
from p300d.training.quality import area_under_curve

SETS = (*NAMES, "unicorn", "numbers", "tones", "tactile")


def splits(data, name):
    if name in NAMES:
        return pairs(data, name)
    runs = [read_recording(path) for path in sorted((data / name).glob("*.vhdr"))]
    if name == "numbers":
        return [([other for other in runs if other is not run], [run]) for run in runs]
    if name == "tones":
        return [(runs[:3], runs[3:]), (runs[3:], runs[:3])]
    return [([run], [runs[k ^ 1]]) for k, run in enumerate(runs)]


def aucs(data, name, peer):
    """Return the peer's AUC and ours, on the epochs that the peer likes best."""
    make, high_hz, epoch_hz = PEERS[peer]
    found = []
    for known, held in splits(data, name):
        training, (epochs, hits) = (peer_examples(each, high_hz, epoch_hz) for each in (known, held))
        makers = (make, partial(P300Classifier, epoch_hz, 0.0))
        found.append([area_under_curve(each().fit(*training).decision_function(epochs), hits) for each in makers])
    return np.mean(found, axis=0)


if __name__ == "__main__":
    names = sys.argv[2:] or SETS
    heading("Peer", *(f"`{name}`" for name in names))
    for peer in PEERS:
        row(peer, *("{:.3f}, {:.3f}".format(*aucs(Path(sys.argv[1]), name, peer)) for name in names))
