"""The real daemon drives the real firmware, and a person watches nothing but its pins."""

from tests.support.house import LAMP, House
from tests.support.uno import Uno, build


def test_a_person_who_watches_the_pins_turns_on_the_lamp_after_a_reset(tmp_path):
    def watch(spell):
        if isinstance(spell.light, int):
            house.person.see_flash(spell.start_s, [spell.light])

    legend = ["lamp", "tv", "door", "write", "help", "sleep"]
    with Uno(build(tmp_path), "single", watch) as uno, House(tmp_path, panel_port=uno.port, legend=legend) as house:
        house.wait(lambda: len(uno.spells) > 6)  # flashing, after the reset that opening the port caused
        uno.press_reset()
        house.wait_fault("panel")
        house.wait_state("choosing")
        house.choose("lamp")
        house.person.looking = False
        done = house.wait(lambda: uno.spells_of("done"))[0]
        assert house.stop() == 0
        assert [spell.light for spell in uno.spells if abs(spell.start_s - done.start_s) < 0.001] == [0, "done"]
        assert len(uno.starts_s) == 2
        house.listener.catch_up()
        assert (house.commands, house.selections) == ([LAMP], ["lamp"])
