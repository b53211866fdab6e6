"""Items that speak, devices that answer, and commands that repeat, in simulated time."""

from dataclasses import replace

import pytest

from p300d.engine.dialogue.repeating import MOST_STEPS
from p300d.engine.effects import DeviceAnswered, Evidence, Speak
from p300d.engine.events import Control, DeviceReported, Fault
from p300d.engine.paradigms.help_cell import HelpCell
from p300d.engine.screen import Screen
from p300d.simulation.brain import SyntheticBrain
from p300d.simulation.person import Person
from tests.support.configs import ROOT, item, parsed
from tests.support.world import STRENGTH, bedroom, calibrated_model, delivered, effects_of, fulfil

LAMP = "zigbee2mqtt/lamp"
MENU = (
    item("home", "Lamp", 'zigbee2mqtt = "lamp"')
    + item("home", "Louder", 'entity = "media_player.tv"', 'action = "volume_up"', "repeat = true")
    + item("home", "Night", 'do = [{zigbee2mqtt = "lamp", action = "off"}, {entity = "cover.a", action = "close"}]')
    + item("home", "Front", 'zigbee2mqtt = "front"')
)
FULL_HOME = (ROOT / "config/home.toml").read_text()
FULL_MENU = FULL_HOME[FULL_HOME.index("[[menu.home]]") :]


def test_pain_is_said_in_two_selections_even_without_a_broker():
    world = bedroom(menu=FULL_MENU)
    world.broker_on = False
    fulfil(world, "i-need", "i-am-in-pain")
    assert effects_of(world, Speak) == [Speak("I am in pain.")] and len(world.person.chosen) == 2
    fulfil(world, "head")
    assert (world.panel.state, world.panel.view["note"]) == ("chose", "My head hurts.")


def test_a_cell_follows_its_device_and_the_selection_goes_on():
    world = bedroom(menu=MENU)
    world.person.wish("night")
    assert world.run(30, lambda: any(effect.posterior[2] > 0.5 for effect in effects_of(world, Evidence)))
    seen = len(effects_of(world, Evidence))
    world.tell(DeviceReported(LAMP, "on"))
    world.run(0.2)
    assert [cell.get("state") for cell in world.panel.view["cells"][:3]] == ["on", None, None]
    assert all(effect.posterior[2] > 0.3 for effect in effects_of(world, Evidence)[seen:])
    world.tell(Fault("broker", "Gone."))
    world.run(0.2)
    assert "state" not in world.panel.view["cells"][0]


@pytest.mark.parametrize(
    ("wish", "reports", "obeyed"),
    [
        ("lamp", [(LAMP, "off")], True),
        ("lamp", [(LAMP, "on")], False),
        ("lamp", [], False),
        ("night", [(LAMP, "off")], False),
        ("night", [(LAMP, "off"), ("entity/cover.a/state", "closing")], True),
    ],
)
def test_the_person_sees_whether_the_device_obeyed(wish, reports, obeyed):
    world = bedroom(menu=MENU)
    world.tell(DeviceReported(LAMP, "on"))
    fulfil(world, wish)
    for report in reports:
        world.tell(DeviceReported(*report))
    assert world.run(6, lambda: effects_of(world, DeviceAnswered))
    world.run(0.1)
    assert world.panel.view["note"].endswith(": done" if obeyed else "did not respond.")


def test_a_device_that_reports_itself_a_lock_is_not_toggled():
    world = bedroom(menu=MENU)
    world.tell(DeviceReported("zigbee2mqtt/front", "locked"))
    fulfil(world, "front")
    assert (world.panel.state, delivered(world)) == ("failed", [])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_five_steps_of_volume_take_twenty_seconds_and_end_with_attention(seed):
    world = bedroom(menu=MENU, seed=seed)
    world.run(5)
    fulfil(world, *["louder"] * 5, within_s=20)
    world.run(30)
    assert delivered(world) in (["louder"] * 5, ["louder"] * 6)  # the last flashes were on their way


class Insistent(Person):
    target = 1

    def see_waiting(self, cells):
        pass


@pytest.mark.parametrize("event", [None, Fault("disk", "Full."), Control("pause")])
def test_repeating_stops_at_its_limit_and_on_any_fault(event):
    world = bedroom(menu=MENU, person=Insistent(SyntheticBrain(1, STRENGTH)))
    steps = 3 if event else MOST_STEPS
    assert world.run(60, lambda: len(world.delivered) == steps)
    if event:
        world.tell(event)
    world.run(14)
    assert len(world.delivered) == steps


@pytest.mark.parametrize("count", [2, 3, 4, 6, 7, 8, 9, 10, 11, 12])
def test_an_added_item_moves_no_other_and_help_keeps_its_corner(count):
    def places(count):
        text = item("home", "Help", 'opens = "help"') + "".join(item("home", f"n{n}") for n in range(count))
        menus = parsed(text).menus
        screen = HelpCell(menus, 64, True).menu(menus["home"], "")
        assert screen.cells[-1].id == "help" and len(screen.cells) % screen.columns == 0
        return {each.id: divmod(cell, screen.columns) for cell, each in enumerate(screen.cells) if each.id[0] == "n"}

    assert places(count).items() <= places(count + 1).items()


def test_a_model_keeps_its_look_until_a_calibration_with_another():
    old = replace(calibrated_model(), made={})
    assert {screen.look for screen in effects_of(run(bedroom(model=old)), Screen)} == {"full"}
    assert run(bedroom()).status["look"] == "spot"
    world = run(bedroom('[panel]\nlook = "face"\nbrightness = 40', model=old))
    assert (world.panel.view["look"], world.panel.brightness) == ("full", 40) and "look" in world.status["faults"]
    assert world.calibrate().startswith("Calibrated")
    assert run(bedroom(model=world.model)).panel.view["look"] == "face" and not world.status["faults"]


def run(world):
    world.run(5)
    return world
