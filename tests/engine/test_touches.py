"""A tremor and a quick typist both get what they meant, once. Time is simulated."""

import pytest

from p300d.engine.effects import Chose, Memory, Speak
from p300d.engine.events import CalledOnPanel, Control
from p300d.engine.paradigms.layouts import cells_under
from p300d.engine.screen import Screen
from tests.engine.test_calls import HOME
from tests.support.configs import item
from tests.support.touching import by_touch, touch
from tests.support.world import MENU, cell_of, delivered, effects_of


def tap(world, cell):
    """As the page does it, with a call beside a touch on a calling cell."""
    world.panel.touch(cell, world.now_s)
    world.run(0.01)
    if cell in world.panel.view["calls"]:
        world.tell(CalledOnPanel(world.now_s - 0.01, world.panel.view["cells"][cell]["id"]))


def shake(world, item_id, taps, every_s=0.45):
    """Taps one spot, whatever comes under it."""
    first, cell = effects_of(world, Screen)[-1], cell_of(world, item_id)
    for _ in range(taps):
        tap(world, cells_under(effects_of(world, Screen)[-1], first, cell)[-1])
        world.run(every_s - 0.01)
    world.run(2)


def type_in(world, keys, every_s):
    for key in keys:
        tap(world, cell_of(world, key))
        world.run(every_s - 0.01)


def writing(settings=""):
    return by_touch(MENU, settings, memory=Memory(writing=True))


def test_a_run_of_taps_on_any_item_of_the_shipped_home_is_one_choice():
    cells = effects_of(by_touch(HOME), Screen)[-1].cells
    ways = [[each.id] for each in cells if each.label and not each.id.startswith("~")]
    for way in [*ways, ["i-need", "i-am-in-pain"]]:
        world = by_touch(HOME)
        touch(world, *way[:-1])
        is_a_call = cell_of(world, way[-1]) in world.panel.view["calls"]
        shake(world, way[-1], 6)
        assert len(effects_of(world, Chose)) == len(way) and world.status["help"] == is_a_call, way


@pytest.mark.parametrize("every_s", [0.25, 0.45, 0.7, 1.2])
def test_hello_is_written_at_any_even_speed(every_s):
    world = writing()
    type_in(world, "HELLO", every_s)
    assert world.memory.text == "Hello"


def test_another_item_can_be_touched_while_the_last_ones_outcome_is_shown():
    world = by_touch(item("home", "Yes", 'say = "Yes"') + MENU)
    type_in(world, ["lamp", "yes"], 1.0)
    assert delivered(world) == ["lamp", "yes"] and effects_of(world, Speak)[-1].text == "Yes"


def test_words_that_were_said_do_not_stand_under_the_next_question():
    world = by_touch(item("home", "Nope", 'say = "No"') + MENU)
    touch(world, "nope", "door")
    assert world.status["state"] == "confirming" and not world.panel.view["notes"]


def test_a_tremor_that_has_shown_itself_doubles_no_letter_but_a_pause_does():
    world = by_touch(MENU)
    shake(world, "write", 3)
    for key in "HELLO":
        shake(world, key, 3)
    assert world.memory.text == "Hello"
    for key in "AB":
        type_in(world, 2 * key, 0.45)  # even at the rhythm of their own typing
    assert world.memory.text == "Helloab"


def test_a_slow_typists_quick_double_is_shown_as_ignored_once_and_then_learnt():
    world = writing()
    type_in(world, "AL", 2.0)
    type_in(world, "E", 2.0)
    type_in(world, "SS", 0.4)
    assert world.memory.text == "Ales" and world.panel.ignored == (cell_of(world, "S"),)
    world.run(1.5)
    assert world.panel.ignored == ()
    type_in(world, "S", 2.0)
    type_in(world, "OO", 0.4)
    assert world.memory.text == "Alessoo"


def test_practice_shows_a_steady_hand_whose_doubles_then_count():
    world = by_touch(MENU)
    world.tell(Control("practice"))
    world.run(2.5)
    while world.status["practice"]["running"]:
        labels = [cell["label"] for cell in world.panel.view["cells"]]
        tap(world, labels.index(world.status["practice"]["wanted"] or "No"))
        world.run(2.5)
    world.run(2)
    touch(world, "write")
    type_in(world, "OO", 0.3)
    assert world.memory.text == "Oo"


def test_a_set_time_for_repeats_holds_on_one_key_and_blocks_no_other():
    world = writing("ignore_repeats_s = 1")
    type_in(world, "HELLO", 0.4)
    assert world.memory.text == "Helo"


def test_whoever_goes_on_tapping_the_help_that_came_under_their_finger_calls():
    world = writing()
    type_in(world, ["leave"], 0.45)
    first = next(screen for screen in reversed(effects_of(world, Screen)) if screen.text is not None)
    world.run(0.45)
    assert cell_of(world, "help") in cells_under(effects_of(world, Screen)[-1], first, first.ids.index("leave"), 0.45)
    type_in(world, ["help"] * 4, 0.45)
    assert not world.status["help"]
    type_in(world, ["help"] * 6, 0.45)
    assert world.status["help"]


def test_whoever_touched_too_soon_and_goes_on_tapping_gets_it_once():
    world = by_touch(MENU)
    type_in(world, ["tv"], 0.1)
    assert world.run(2, lambda: world.panel.view["title"] == "TV")
    type_in(world, ["louder"], 0.4)
    assert not world.delivered
    shake(world, "louder", 5)
    assert delivered(world) == ["louder"]


def test_a_touch_that_a_stall_has_held_up_is_for_the_screen_that_they_saw():
    world = by_touch(MENU)
    world._line_due_s["to"] = world.now_s + 1.9
    type_in(world, ["tv"], 1.6)
    assert world.status["menu"] == "tv" and world.panel.view["title"] == "Home"
    type_in(world, ["lamp"], 2)  # where Louder now stands
    assert not world.delivered


def test_a_dwell_is_never_a_tremor():
    world = by_touch(MENU, "dwell_s = 0.5", memory=Memory(writing=True))
    assert world.panel.view["dwell_ms"] == 500
    for _ in range(3):
        world.panel.send(f"touch {world.panel._boot} {cell_of(world, 'W')} {world.panel._clock_ms(world.now_s)} dwell")
        world.run(0.9)
    assert world.memory.text == "Www"


@pytest.mark.parametrize("layout", ["qwerty", "large"])
def test_each_layout_can_be_written_on(layout):
    world = by_touch(MENU, f'[speller]\nlayout = "{layout}"', memory=Memory(writing=True))
    world.person.write("Zoe is jolly")
    while not world.person.content and world.now_s < 120:
        type_in(world, [world.panel.view["cells"][world.person.aim_by_hand(world.now_s)]["id"]], 1.7)
    assert world.memory.text.strip() == "Zoe is jolly"
