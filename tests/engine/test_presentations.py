"""Centre and spoken, in simulated time, for people whose response has no early part."""

import functools
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from p300d.decoding.model_file import load_model
from p300d.decoding.paradigms import TIMINGS, presentation_of
from p300d.engine.effects import Memory, ScheduleFlash
from p300d.engine.events import Control
from p300d.engine.paradigms.planner import Likeliest
from p300d.engine.screen import Screen
from p300d.recording.reader import read_recording
from p300d.simulation.brain import LateBrain
from p300d.simulation.gaze import AWKWARD
from p300d.simulation.person import Person
from tests.support.late import late_brain
from tests.support.world import MENU, bedroom, delivered, effects_of, fulfil

both = pytest.mark.parametrize("name", ["centre", "spoken"])
every = pytest.mark.parametrize("name", ["grid", "centre", "spoken"])


def late_person(name, size_uv=14, seed=1):
    return Person(LateBrain.synthetic(name, 0, size_uv, seed), habits=AWKWARD, seed=seed)


@functools.cache
def model_for(name):
    world = bedroom(f'[panel]\npresentation = "{name}"', person=late_person(name, seed=0), model=None)
    assert world.calibrate().startswith("Calibrated.")
    return world.model


def room(name, settings="", **options):
    if name != "grid":
        options = {"person": late_person(name), "model": model_for(name)} | options
    return bedroom(f'[panel]\npresentation = "{name}"\n{settings}', **options)


def ask(world, reply):
    world.person.hear_question(reply)
    world.tell(Control("ask"))
    assert world.run(200, lambda: not world.status["question"]["running"])
    return world.status["question"]


@both
def test_menus_confirmation_help_sleep_and_waking_work(name):
    world = room(name)
    fulfil(world, "lamp", "door", "tv", "louder", "help", "back", "sleep", within_s=600)
    assert world.status["state"] == "asleep"
    fulfil(world, "lamp", within_s=400)
    assert delivered(world) == ["lamp", "door", "louder", "help", "lamp"]
    assert world.status["help"] and not world.person.mistakes
    screens = [screen for screen in effects_of(world, Screen) if screen.cells]
    assert all(screen.presentation == name and screen.cells[-1].id == "help" for screen in screens)
    assert {len(flash.cells) for flash in effects_of(world, ScheduleFlash)} == {1}


@both
def test_an_unlikely_letter_can_be_written(name):
    world = room(name)
    world.person.wish("write")
    world.person.write("Xq")
    assert world.run(1500, lambda: world.person.content), world.person.chosen
    assert world.memory.text.casefold() == "xq"


@both
def test_the_starter_teaches_itself_and_stays_with_its_presentation(name):
    world = room(name, model=load_model(TIMINGS[name].starter))
    world.person.wish(*["lamp", "tv", "louder", "back"] * 10)
    assert world.run(1500, lambda: world.model.personal)
    assert (presentation_of(world.model), world.model.front_end) == (name, TIMINGS[name].front_end)
    assert not world.person.mistakes


@both
def test_idle_time_teaches_the_starter_nothing(name, data):
    """Real EEG of someone who saw no flashes."""
    brain = late_brain(read_recording(data / "idle/sub-18_task-idle_eeg.vhdr"), name, 9, 4.0, 5)
    starter = load_model(TIMINGS[name].starter)
    world = room(name, "[sleep]\nafter_s = 0", person=Person(brain), model=starter, burst_s=0.23)
    world.run(1200)
    assert world.model is starter and not world.person.chosen


def test_a_weak_response_is_served_slowly_rather_than_refused():
    world = room("spoken", "[sleep]\nafter_s = 0", person=late_person("spoken", 5), model=None)
    assert world.calibrate().startswith("Calibrated.")
    assert world.model.quality.seconds_per_command > 45
    fulfil(world, "lamp", within_s=600)
    assert delivered(world) == ["lamp"]


def test_a_long_spoken_menu_comes_in_parts_and_all_are_heard_before_sleep():
    more = "".join(f'[[menu.home]]\nlabel = "Item {number}"\n' for number in range(30))
    world = room("spoken", "[sleep]\nafter_s = 30", menu=MENU + more)
    fulfil(world, "item-29", within_s=400)
    assert delivered(world) == ["item-29"] and "wake" not in world.person.chosen
    assert {len(screen.cells) for screen in effects_of(world, Screen)} <= {0, 6}
    assert world.run(600, lambda: world.status["state"] == "asleep")


def test_spoken_says_where_the_person_is_and_what_happened():
    world = room("spoken")
    fulfil(world, "door")
    world.amplifier_on = False
    world.run(8)
    said = {part for screen in effects_of(world, Screen) for part in screen.prompt}
    assert {"Home", "Door?", "Door: sent", "No brain signal. You cannot choose for now."} <= said


def test_asleep_spoken_is_silent_most_of_the_time():
    world = room("spoken", memory=Memory(asleep=True))
    world.run(900)
    assert 0 < sum(flash.duration_s for flash in effects_of(world, ScheduleFlash)) < 0.4 * 900
    assert world.status["state"] == "asleep"


@every
def test_a_question_gets_yes_no_or_no_answer_and_leaves_the_person_where_they_were(name):
    world = room(name, memory=Memory(asleep=True))
    for number, (reply, expected) in enumerate([("yes", "yes"), ("no", "no"), ("", "no answer")], 1):
        world.run(20)
        question = ask(world, reply)
        assert (question["number"], question["answer"]) == (number, expected)
        assert question["confidence"] >= (0.99 if reply else 0.5)
        assert world.status["state"] == "asleep"
    assert not world.delivered


def test_a_question_that_cannot_be_put_says_why():
    world = room("grid")
    world.run(5)
    world.tell(Control("pause"))
    question = ask(world, "yes")
    assert (question["answer"], question["confidence"]) == ("no answer", None)
    assert "paused" in question["words"]


@both
def test_a_panel_that_lacks_the_feature_is_a_fault_that_strands(name):
    world = room(name, features="text speech")
    world.run(10)
    assert world.status["state"] == "fault"
    assert "This panel cannot" in world.status["stranded"]
    assert not effects_of(world, ScheduleFlash)


def test_a_panel_that_stops_reporting_its_slow_words_is_noticed():
    world = room("spoken")
    world.run(10)
    send = world.panel.send
    world.panel.send = lambda line: line.startswith("lit") or send(line)
    assert world.run(10, lambda: "does not report" in (world.status["stranded"] or ""))


def trial(world):
    world.run(3)
    world.tell(Control("trial"))
    assert world.run(600, lambda: not world.status["calibration"]["running"])
    return world.status["calibration"]


class Blind(Person):
    def see_flash(self, onset_s, cells):
        if self.hears:
            super().see_flash(onset_s, cells)

    def see_view(self, view):
        self.hears = view.get("presentation") == "spoken"
        super().see_view(view)


def test_the_trial_finds_the_presentation_that_works_within_ten_minutes():
    world = bedroom(person=Blind(LateBrain.synthetic("spoken", 0, 10)), model=load_model("starter"))
    model, ended = world.model, trial(world)
    verdicts = {name: found["verdict"] for name, found in ended["trial"].items()}
    assert verdicts == {"grid": "none", "centre": "none", "spoken": "usable"}
    assert ended["words"].startswith('Choose the presentation "spoken"') and "s a command" in ended["words"]
    assert world.model is model and not ended["changed"]


def test_a_trial_that_finds_nothing_says_nothing_of_awareness():
    world = bedroom(features="text")
    world.person.looking = False
    ended = trial(world)
    assert list(ended["trial"]) == ["grid"]
    assert "No presentation worked" in ended["words"] and "says nothing about awareness" in ended["words"]


def test_likely_items_come_most_often_and_none_is_neglected_or_flashed_too_fast():
    planner, prior = Likeliest(50, 0.2, np.random.default_rng(0)), np.array([0.3, 0.1, *[1e-4] * 47, 0])
    order = [planner.next(prior)[0] for _ in range(2000)]
    assert [cell for cell, _ in Counter(order).most_common(2)] == [0, 1]
    gaps = [b - a for cell in range(50) for a, b in pairwise(np.flatnonzero(np.array(order) == cell))]
    assert len(set(order)) == 50 and min(gaps) >= 3 and max(gaps) <= 150
