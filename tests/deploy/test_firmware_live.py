"""The real daemon drives the real firmware, and a person watches nothing but its pins."""

import time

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


class LedWatcher:
    """Tells a flash from a glow as an eye would: by how long the LED stays on."""

    def __init__(self, uno, person):
        self._uno, self._person, self._seen = uno, person, 0
        self._glowed_s = {}
        self.rings = [()]

    def look(self):
        now_s, spells = time.monotonic(), self._uno.spells
        while self._seen < len(spells) and now_s - (spell := spells[self._seen]).start_s > 0.03:
            self._seen += 1
            if isinstance(spell.light, int) and (spell.end_s or now_s) - spell.start_s > 0.02:
                self._person.see_flash(spell.start_s, [spell.light])
            elif isinstance(spell.light, int):
                self._glowed_s[spell.light] = spell.start_s
        ring = tuple(light for light, glowed_s in self._glowed_s.items() if now_s - glowed_s < 0.3)
        if ring != self.rings[-1]:
            self.rings.append(ring)
            self._person.see_ring(ring, now_s)


def test_a_person_who_watches_the_pins_is_ringed_and_goes(tmp_path):
    legend = ["lamp", "tv", "door", "write", "help", "sleep", "", "~go"]
    with (
        Uno(build(tmp_path), "single") as uno,
        House(tmp_path, panel_port=uno.port, legend=legend, running=False) as house,
    ):
        house.settings["panel"] = 'choose = "go"'
        house.start()
        house.wait_state("choosing")
        watcher = LedWatcher(uno, house.person)
        house.person.wish("lamp")
        house.wait(lambda: watcher.look() or house.commands, 120)
        assert (house.commands, house.status["choose"], house.person.counted) == ([LAMP], "go", 7)
        assert (0,) in watcher.rings and not uno.spells_of(6)


def test_a_switch_on_the_pin_works_the_lamp_with_no_amplifier(tmp_path):
    def is_steady():
        spell = next(reversed(uno.spells_of(0)), None)
        return spell and spell.end_s is None and 0.4 < time.monotonic() - spell.start_s < 0.9

    with (
        Uno(build(tmp_path), "single") as uno,
        House(tmp_path, panel_port=uno.port, calibrated=False, running=False, switch="") as house,
    ):
        house.board = "none"
        house.start()
        house.wait(is_steady)
        uno.set_switch(True, False, True)
        house.wait(lambda: house.status["switch"]["down"])
        time.sleep(0.1)  # This is the length of the press.
        uno.set_switch(False, True, False)
        house.wait(lambda: house.commands and house.status["switch"]["presses"] and uno.spells_of("done"))
        assert (house.commands, house.status["switch"]["presses"]) == ([LAMP], 1)
