"""The forecast of a command's time, against simulated use:  python -m benchmarks.forecast DATA [--people 0 1 ...]

Each model is trained on one real `panel7` run. Its person then lives on the sitting's other run, as in `living`.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.living import COMMANDS, NEVER_SLEEP, PEOPLE, Life, command_s
from p300d.decoding.forecast import seconds_in_use
from p300d.simulation.recorded import RecordedBrain
from p300d.training.fit import train


def foretold_and_lived(life):
    """Return a command's seconds on cue, those foretold for use, and the median in use."""
    model = train([life.runs[0]])
    world, rng = life.world(partial(RecordedBrain, life.runs[1]), model, NEVER_SLEEP), life.rng()
    lived_s = np.median([command_s(world, rng) for _ in range(COMMANDS)])
    return model.quality.seconds_per_command, seconds_in_use(model, life.choose), lived_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--people", type=int, nargs="+", default=range(PEOPLE))
    arguments = parser.parse_args()
    for choose in ("go", "count"):
        rows = np.array([foretold_and_lived(Life(arguments.data, seed, choose)) for seed in arguments.people])
        for seed, row in zip([*arguments.people, "median"], [*rows, np.median(rows, axis=0)], strict=True):
            print(f"{choose}, {seed}: on cue {row[0]:.1f} s, foretold {row[1]:.1f}, lived {row[2]:.1f}")
        ratios = rows[:, 2] / rows[:, 1]
        print(f"{choose}: lived over foretold, from {ratios.min():.2f} to {ratios.max():.2f}", flush=True)


if __name__ == "__main__":
    main()
