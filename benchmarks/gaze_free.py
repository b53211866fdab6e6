"""Measures the gaze-independent paradigms, RSVP and auditory:  python -m benchmarks.gaze_free DATA [PART ...]

`centre`, `spoken` and `uncalibrated` are simulations. Each person's background is one recording of `idle`, and their
response is made up, with no early part. Its size is set so that a calibration reaches the stated single-flash AUC.
`real` is real EEG.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.living import APPLIANCES, MENU, NEVER_SLEEP, SENTENCES, command_s
from benchmarks.tables import report
from p300d.decoding.decision.policies import COMMAND
from p300d.decoding.model_file import load_model
from p300d.decoding.offline import decode_recording
from p300d.decoding.paradigms import TIMINGS
from p300d.engine.effects import Memory
from p300d.engine.events import Control
from p300d.recording.reader import read_recording
from p300d.simulation.gaze import AWKWARD
from p300d.simulation.person import Person
from p300d.simulation.world import World
from p300d.training.assess import study
from p300d.training.fit import evaluate, train
from p300d.training.starter import adults_of, children_of, make_late_starter
from tests.support.late import at_auc, cued_recording, late_brain
from tests.support.world import MENU as BEDROOM
from tests.support.world import bedroom_config

PEOPLE, COMMANDS, QUESTIONS = 10, 30, 10
AUC = {"centre": 0.85, "spoken": 0.76}


def cell(presentation, name):
    return "Medians and counts", name, f"`{presentation}`"


class Room:
    def __init__(self, data, seed, presentation):
        self.seed, self.presentation = seed, presentation
        self.brain = partial(late_brain, read_recording(sorted(data.glob("idle/*.vhdr"))[seed]), presentation, seed)
        self.size_uv = at_auc(self.brain, presentation, AUC[presentation])

    def world(self, model, turn, menu=MENU, settings=NEVER_SLEEP, **options):
        person = Person(self.brain(self.size_uv, turn), habits=AWKWARD, seed=self.seed)
        config = bedroom_config(f'[panel]\npresentation = "{self.presentation}"\n{settings}', menu)
        return World(config, person, model, seed=100 * self.seed + turn, burst_s=0.23, **options)

    def calibrated(self):
        """Calibrate, and return the model and what to report of it."""
        world, name = self.world(None, 1), self.presentation
        world.calibrate()
        found = {cell(name, "a calibration, s"): [world.now_s], cell(name, "calibrations refused"): world.model is None}
        if world.model:
            auc = evaluate(world.model, cued_recording(self.brain(self.size_uv, 2), name, 30)).auc
            found[cell(name, "AUC of single flashes")] = [round(auc, 2)]
        return world.model, found


def centre(data, seed):
    room, rng = Room(data, seed, "centre"), np.random.default_rng(seed)
    model, found = room.calibrated()
    world = room.world(model, 3)
    found[cell("centre", "a command of six, s")] = [command_s(world, rng, (5, 15)) for _ in range(COMMANDS)]
    found[cell("centre", "choices not meant")] = world.person.mistakes
    world, sentence = room.world(model, 4, BEDROOM), SENTENCES[seed]
    world.person.wish("write")
    world.run(600, lambda: world.person.content)
    began_s = world.now_s
    world.person.write(sentence)
    world.run(1500, lambda: world.person.content)
    right = max(n for n in range(len(sentence) + 1) if world.memory.text.casefold().startswith(sentence[:n].casefold()))
    return found | {cell("centre", "correct characters a minute"): [60 * right / (world.now_s - began_s)]}


def answer(world, reply):
    world.person.hear_question(reply)
    world.tell(Control("ask"))
    began_s = world.now_s
    world.run(600, lambda: not world.status["question"]["running"])
    return world.status["question"]["answer"], world.now_s - began_s


def spoken(data, seed):
    room, rng = Room(data, seed, "spoken"), np.random.default_rng(seed)
    model, found = room.calibrated()
    world, counts = room.world(model, 3, BEDROOM, ""), Counter()
    for reply in [*rng.choice(["yes", "no"], QUESTIONS).tolist(), *[""] * QUESTIONS]:
        world.run(rng.uniform(10, 20))
        given, seconds = answer(world, reply)
        outcome = "right" if given == reply else given if given == "no answer" else "wrong"
        counts[cell("spoken", f"asked while {'' if reply else 'not '}listening: {outcome}")] += 1
        found.setdefault(cell("spoken", "an answer, s" if reply else "giving up, s"), []).append(seconds)
    world = room.world(model, 4, BEDROOM, "", memory=Memory(asleep=True))
    for wish in ("lamp", "tv"):
        world.run(rng.uniform(20, 60))
        began_s = world.now_s
        world.person.wish(wish)
        if world.status["state"] == "asleep":
            world.run(900, lambda: world.status["state"] == "choosing")
            found.setdefault(cell("spoken", "waking, s"), []).append(world.now_s - began_s)
        began_s = world.now_s
        world.run(900, lambda: world.person.content)
        found.setdefault(cell("spoken", "a command of six, s"), []).append(world.now_s - began_s)
    return found | counts | {cell("spoken", "choices not meant"): world.person.mistakes}


def uncalibrated(data, seed):
    found = {}
    for name in AUC:
        world = Room(data, seed, name).world(load_model(TIMINGS[name].starter), 3)
        world.run(1800)
        found[cell(name, "uncalibrated: commands in thirty idle minutes each")] = len(world.delivered)
        world.person.wish(*np.random.default_rng(seed).choice(APPLIANCES, 100).tolist())
        world.run(1200)
        found[cell(name, "uncalibrated: commands in the next twenty")] = [len(world.delivered)]
        found[cell(name, "uncalibrated: choices not meant")] = world.person.mistakes
        found[cell(name, "uncalibrated: personal by then")] = world.model.personal
    return found


def real(data):
    adults, children, outcomes = adults_of(data, "centre"), children_of(data), {}
    for child in children:
        others = [other for other in children if other is not child]
        starter = make_late_starter(adults, others, "centre")
        for name, model in (("starter", starter), ("model", train(others, prior=adults, presentation="centre"))):
            (result,) = decode_recording(child, model, COMMAND)
            (selection,) = child.selections()
            outcome = "none" if result.item is None else "right" if result.item == selection.target else "wrong"
            outcomes.setdefault(name, []).append((evaluate(model, child).auc, outcome))
    for name, each in outcomes.items():
        aucs, chosen = zip(*each, strict=True)
        print(f"numbers, {name} of the other children: AUC {np.mean(aucs):.3f}, {dict(Counter(chosen))}")
    tones = [read_recording(path) for path in sorted(data.glob("tones/*.vhdr"))]
    halves = ((tones[:3], tones[3:]), (tones[3:], tones[:3]))
    aucs = [evaluate(train(known, presentation="spoken"), run).auc for known, held in halves for run in held]
    print(f"tones, runs 1-3 against 4-6: AUC {np.mean(aucs):.3f}; {study(tones, 'spoken').assessment}")
    for folder in ("panel7", "tactile"):
        for person in sorted({path.name[:6] for path in data.glob(f"{folder}/*.vhdr")}):
            found, _ = study([read_recording(path) for path in sorted(data.glob(f"{folder}/{person}*.vhdr"))])
            print(folder, person, found.verdict, found)


def main():
    parts = {part.__name__: part for part in (centre, spoken, uncalibrated, real)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)} (default: all)")
    parser.add_argument("--people", type=int, default=PEOPLE)
    parser.add_argument("--first", type=int, default=0, help="the first person's number")
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    people = range(arguments.first, arguments.first + arguments.people)
    chosen = [parts[name] for name in arguments.parts or parts]
    with ProcessPoolExecutor(arguments.processes) as pool:
        simulated = (partial(part, arguments.data) for part in chosen if part is not real)
        report(result for part in simulated for result in pool.map(part, people))
    if real in chosen:
        real(arguments.data)


if __name__ == "__main__":
    main()
