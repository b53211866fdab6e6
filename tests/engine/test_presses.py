"""A press is timed where it happens and weighed as evidence, and the pace follows the person. Time is simulated."""

import ast
from pathlib import Path

import pytest

import p300d.engine
from p300d.engine.access.hands.habits import Habits
from p300d.engine.effects import HandHabits, Memory
from p300d.engine.events import ButtonMoved, ButtonReported, Control, Stopping
from p300d.engine.screen import Screen
from p300d.simulation.thumb import MEDIAN, SLOW, Thumb, Timing
from p300d.storage.formats import HABITS
from tests.engine.test_switch import ONCE_MORE, STRAYING, WITH_GO, ring_on, scanned, steady, without_eeg
from tests.support.configs import ROOT
from tests.support.world import bedroom, cell_of, delivered, effects_of, fulfil

HOLD_TO_CALL = "Hold the switch to call for help."
NOT_CALLED = "Not called. Hold it for longer to call."
STEP = '[switch]\nscan = "step"'


def stall(world, for_s, directions=("to", "from")):
    world._line_due_s |= dict.fromkeys(directions, world.now_s + for_s)


def notes(world):
    return " ".join(note["text"] for note in world.panel.view["notes"])


def at(world, *item_ids):
    """Presses for each but the last, and returns as that has the ring."""
    for item_id in item_ids[:-1]:
        ring_on(world, item_id)
        world.press(after_s=0.5)
    ring_on(world, item_ids[-1])
    world.run(0.5)


def test_neither_selection_nor_the_dialogue_imports_an_access_method_and_none_of_those_the_dialogue():
    def imports(*paths):
        nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text())))
        return {node.module for node in nodes if isinstance(node, ast.ImportFrom)}

    engine = Path(p300d.engine.__file__).parent
    of_access = {name for name in imports(engine / "selection.py", *engine.glob("dialogue/*.py")) if ".access" in name}
    assert of_access == {"p300d.engine.access.protocol"}
    assert not [name for name in imports(*engine.glob("access/**/*.py")) if ".dialogue" in name]


@pytest.mark.parametrize("way", [["lamp"], ["door", "yes"]])
@pytest.mark.parametrize("stall_s", [1.2, 1.9, 2.8, 5])
def test_a_hold_that_begins_in_a_stall_calls_and_chooses_nothing(way, stall_s):
    world = without_eeg()
    at(world, *way)
    stall(world, stall_s)
    world.press(3.6)
    world.run(8)
    assert world.status["help"] and not world.delivered[:-1] and not {"lamp", "door"} & set(delivered(world))


def test_from_a_panel_without_stamps_a_hold_that_a_stall_has_shortened_chooses_nothing():
    world = without_eeg()
    at(world, "lamp")
    stall(world, 1.8)
    world.panel.send(f"down {world.panel._boot}")
    world.run(3.3)
    world.panel.send(f"up {world.panel._boot}")
    world.run(2)
    assert not world.delivered and NOT_CALLED in notes(world)


@pytest.mark.parametrize("freeze_s", [1.4, 4, 10])
@pytest.mark.parametrize("of_the_link", [True, False])
def test_a_short_press_in_a_freeze_is_no_call(freeze_s, of_the_link):
    world = without_eeg()
    at(world, "lamp")
    world.press(0.3)
    world.run(0.1)
    stall(world, freeze_s) if of_the_link else world.hold_up(freeze_s)
    world.run(15)
    assert not world.status["help"] and delivered(world) in ([], ["lamp"])


@pytest.mark.parametrize(("slips_at_s", "for_s"), [(0.1, 0.17), (0.6, 0.25), (1.4, 0.17), (2.6, 0.5)])
def test_a_hold_that_slips_calls_and_chooses_nothing(slips_at_s, for_s):
    world = without_eeg()
    at(world, "lamp")
    world.press(slips_at_s)
    world.press(3.6 - slips_at_s - for_s, after_s=slips_at_s + for_s)
    world.run(6)
    assert world.status["help"] and not world.person.chosen and world.status["switch"]["holds"] == 1


def test_a_hold_that_is_let_go_too_soon_chooses_nothing_and_says_how_to_call():
    world = without_eeg()
    at(world, "lamp")
    world.press(2.5)
    world.run(3.5)
    assert not world.person.chosen and not world.status["help"] and NOT_CALLED in notes(world)


def test_a_panel_that_gains_a_feature_or_turns_or_reconnects_shows_no_fault_and_loses_no_press():
    world = without_eeg(features="text ring switch muted")
    at(world, "lamp")
    world.effects.clear()
    world.press()
    for about in ("64 text ring switch sound spoken", "64 text ring switch sound spoken upright"):
        world.panel._about = about
        world.panel.hear("hello", world.now_s)
        world.run(3)
    assert delivered(world) == ["lamp"] and "fault" not in {screen.state for screen in effects_of(world, Screen)}
    world.panel_linked = False
    assert world.run(5, lambda: "panel" in world.status["faults"])
    world.panel_linked = True
    assert world.run(0.8, lambda: not world.status["faults"])


def test_a_steady_person_is_not_asked_twice_and_one_who_strays_is_asked_only_about_commands():
    world = steady(without_eeg())
    fulfil(world, "lamp", "door", "lamp")
    assert ONCE_MORE not in {screen.note for screen in effects_of(world, Screen)}
    world = steady(without_eeg(habits=STRAYING))
    fulfil(world, "tv", "back", "write", "H", "leave")
    assert ONCE_MORE not in {screen.note for screen in effects_of(world, Screen)}
    fulfil(world, "lamp")
    assert ONCE_MORE in {screen.note for screen in effects_of(world, Screen)} and delivered(world)[-1] == "lamp"


def test_only_a_press_at_the_moment_shown_bears_the_first_one_out():
    world = without_eeg(habits=STRAYING)
    at(world, "lamp")
    world.press()
    assert world.run(1, lambda: world.panel.waiting_cells == (cell_of(world, "lamp"),) and not world.panel.ring)
    world.press(after_s=0.2)
    assert world.run(12, lambda: ONCE_MORE not in notes(world)) and not world.delivered


def test_presses_that_lead_nowhere_are_learnt_and_outlast_a_restart():
    world = without_eeg()
    for _ in range(3):
        world.run(45)
        world.press()
    world.run(45)
    world.tell(Stopping())
    world = without_eeg(habits=world.habits)
    at(world, "lamp")
    world.press()
    assert world.run(2, lambda: ONCE_MORE in notes(world)) and not world.delivered


def test_with_the_cap_on_a_ring_that_has_stood_for_long_is_not_taken_by_one_press():
    world = bedroom(WITH_GO)
    world.person.wish("lamp")
    world.person.aim_by_hand(world.now_s)  # so they leave Go alone
    ring_on(world, "lamp")
    assert not world.run(15, lambda: not world.panel.ring)
    world.press()
    assert world.run(2, lambda: ONCE_MORE in notes(world)) and not world.delivered
    assert world.run(1, lambda: not world.panel.ring)
    ring_on(world, "lamp")
    world.press(after_s=0.5)
    assert world.run(2, lambda: delivered(world) == ["lamp"])


@pytest.mark.parametrize(("timing", "least_s", "most_s"), [(MEDIAN, 0.5, 0.8), (SLOW, 1.55, 2.5)])
def test_the_pace_follows_the_person_unless_it_is_fixed(timing, least_s, most_s):
    for settings in ("[switch]", "[switch]\nstep_s = 1.2"):
        world = without_eeg(settings, memory=Memory(writing=True))
        world.lend(Thumb(1, timing, strays_per_minute=0))
        world.person.write("Zebras jump over my quaint fox" if settings == "[switch]" else "Hi")
        assert world.run(900, lambda: world.person.content)  # noqa: B023
        step_s = world.status["switch"]["step_s"]
        assert least_s <= step_s <= most_s if settings == "[switch]" else step_s == 1.2


def test_stray_presses_do_not_slow_the_pace_more_and_more():
    world = without_eeg(memory=Memory(writing=True))
    world.lend(Thumb(2, SLOW, strays_per_minute=2))
    world.person.write("Zebras jump over my quaint fox, and vexed wizards pluck jumbo quills")
    world.run(1500, lambda: world.person.content)
    assert len(world.person.unmeant) > 10 and world.status["switch"]["step_s"] < 3


def test_an_ease_that_was_stored_as_zero_is_got_over():
    habits = Habits(HABITS.decode(HABITS.encode(HandHabits(ease=0.0))))
    habits.answered(0.7)
    assert habits.kept.ease == 1


def test_practice_slows_the_ring_for_someone_who_always_took_the_next_item():
    world = without_eeg()
    world.tell(Control("practice"))
    for _ in range(10):
        assert world.run(60, lambda: world.status["practice"]["wanted"] or not world.status["practice"]["running"])
        wanted = world.status["practice"]["wanted"]

        def is_ringed(wanted=wanted):
            return [world.panel.view["cells"][cell]["label"] for cell in world.panel.ring] == [wanted]

        if not world.run(20, is_ringed):
            world.press()
            world.run(20, is_ringed)
        world.press(after_s=2.0)
        world.run(3.5)
    assert world.status["switch"]["step_s"] > 2.0


def test_keys_are_scanned_by_whole_rows_from_the_top_whatever_has_been_written():
    for text in ("", "Please bring the q"):
        world = without_eeg(memory=Memory(text, writing=True))
        world.run(12)
        columns, rings = world.panel.columns, [screen.ring for screen in effects_of(world, Screen) if screen.ring]
        rows = [{cell // columns for cell in ring} for ring in dict.fromkeys(rings)]
        assert all(len(row) == 1 for row in rows) and [min(row) for row in rows] == sorted(min(row) for row in rows)
        assert len(rows) > 5 and cell_of(world, "word-1") in rings[0]


def step_to(world, item_id):
    for _ in range(20):
        if item_id in scanned(world):
            world.press()
            world.run(1.5)
            if world.panel.ring == ():
                return
        else:
            world.press(0.1, is_second=True)
            world.run(0.5)
    raise AssertionError(item_id)


def test_with_two_switches_the_ring_waits_for_one_and_the_other_takes_it():
    world = without_eeg(STEP)
    assert not world.run(10, lambda: world.panel.ring) and world.panel.view["two_switches"]
    for item_id in ("lamp", "door", "yes", "write", "H", "I"):
        step_to(world, item_id)
        world.run(2)
    assert delivered(world)[:2] == ["lamp", "door"] and world.memory.text == "Hi"
    world.press(3.5, is_second=True)
    assert world.run(4, lambda: world.status["help"])


def test_with_two_switches_and_the_cap_on_a_step_takes_over():
    world = bedroom(f'[panel]\nchoose = "go"\n{STEP}')
    world.run(5)
    step_to(world, "lamp")
    assert delivered(world) == ["lamp"] and world.run(60, lambda: not world.status["scanning"])


def test_the_switch_takes_the_cell_under_the_pointer_and_pointing_alone_takes_nothing():
    world = without_eeg('[switch]\nscan = "pointer"')
    world.run(1)
    for item_id in ("tv", "lamp"):
        world.panel.point(cell_of(world, item_id), world.now_s)
        world.run(3)
        assert scanned(world) == [item_id] and not world.person.chosen
    world.press()
    world.run(0.05)
    world.panel.point(cell_of(world, "door"), world.now_s)  # The eyes leave before the thumb does.
    world.run(1)
    assert world.person.chosen == ["lamp"]


def test_a_brisk_pointer_and_switch_lose_no_letter():
    world = without_eeg('[switch]\nscan = "pointer"', memory=Memory(writing=True))
    world.run(1)
    for letter in "HELLO":
        world.panel.point(cell_of(world, letter), world.now_s)
        world.press(0.1, after_s=0.4)
        world.run(0.7)
    world.run(1)
    assert world.memory.text == "Hello"


def test_quick_steps_all_count():
    world = without_eeg(STEP)
    for step in range(4):
        world.press(0.1, after_s=1 + 0.25 * step, is_second=True)
    world.run(3)
    assert scanned(world) == ["write"]


@pytest.mark.parametrize("has_eeg", [True, False])
def test_at_rest_a_press_scans_help_first_and_the_panel_stays_dim(has_eeg):
    world = bedroom(WITH_GO) if has_eeg else without_eeg()
    world.run(5)
    world.tell(Control("rest"))
    world.run(1)
    world.press()  # the test of the switch
    assert not world.run(20, lambda: world.panel.ring) and HOLD_TO_CALL in notes(world)
    world.press()
    assert world.run(3, lambda: world.panel.ring) and scanned(world) == ["help"]
    assert world.panel.brightness == 25 and world.status["resting"]
    world.press(after_s=0.5)
    assert world.run(2, lambda: world.status["help"]) and world.status["resting"]


def test_at_rest_the_second_stop_wakes_it():
    world = without_eeg()
    world.tell(Control("rest"))
    world.press(after_s=1)
    world.run(10)
    world.lend(Thumb(timing=Timing(0.5, 0.01, 0.1), misses=0, outliers=0, strays_per_minute=0))
    fulfil(world, "lamp")
    assert delivered(world) == ["lamp"] and not world.status["resting"]


def test_an_answer_by_switch_says_so_and_claims_no_certainty():
    world = without_eeg()
    world.tell(Control("ask"))
    at(world, "no")
    world.press()
    world.run(1)
    question = world.status["question"]
    assert (question["by"], question["confidence"], question["words"]) == ("switch", None, "No, by switch.")


def test_a_button_without_a_hold_is_no_way_to_call_in_a_pause():
    world = without_eeg('[switch]\ntopic = "thumb"')
    world.tell(ButtonReported("fine", can_hold=False))
    world.tell(ButtonMoved("press", world.now_s))
    assert world.status["can_call"] == ["switch"]
    world.tell(Control("pause"))
    world.run(1)
    assert world.status["can_call"] == [] and HOLD_TO_CALL not in notes(world)


def test_habits_that_a_bad_byte_has_zeroed_still_scan():
    world = steady(without_eeg(habits=HandHabits(delay_s=0.0, delay_spread=0.0, step_s=0.0, ease=0.0)))
    fulfil(world, "tv")


def test_habits_of_version_1_give_the_pace_that_was_learnt():
    habits = HABITS.decode((ROOT / "tests/formats/habits-v1.json").read_bytes())
    assert without_eeg(habits=habits).status["switch"]["step_s"] == 0.6 and habits.strays == 52.5
