"""Awkward wireless buttons, through a real daemon and a real broker."""

import json
import time
import tomllib

import pytest

from tests.support.house import House

_REACTION_S = 0.5  # Nobody presses sooner after the ring has come.


@pytest.mark.parametrize("case", ["button-double", "button-rocker", "button-sos"])
def test_an_awkward_button_does_what_the_person_meant(tmp_path, data, case):
    folder = data / "awkward" / case
    given = tomllib.loads((folder / "p300d.toml").read_text())
    items = given["menu"]["home"]
    menu = "".join("[[menu.home]]\n" + _lines(item) for item in items)
    house = House(tmp_path, panel="mqtt", calibrated=False, running=False, menu=menu, switch=_lines(given["switch"]))
    house.board = "none"
    with house:
        house.start()
        house.wait(lambda: house.status.get("scanning") and house.status["switch"]["works"])
        for step in json.loads((folder / "steps.json").read_text()):
            if "ringed" in step:
                _wait_for_ring(house, [item["id"] for item in items].index(step["ringed"]))
            elif "topic" in step:
                house.listener.publish(step["topic"], json.dumps(step["payload"]))
            elif "wait_s" in step:  # This is how long the thumb takes, or how long a false call would take to come.
                time.sleep(step["wait_s"])
            else:
                _check(house, step["expect"])


def _lines(table):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())


def _wait_for_ring(house, cell):
    house.wait(lambda: house.panel.panel.ring != (cell,))
    house.wait(lambda: house.panel.panel.ring == (cell,))
    time.sleep(_REACTION_S)


def _check(house, expected):
    calls = expected.get("help", True)  # An SOS must call, though its case would let a press pass.
    house.wait(lambda: house.status["help"] or not calls)
    assert any(status["help"] for status in house.statuses) == calls
    assert [item for item in house.selections if item != "help"] == expected.get("chosen", [])
    house.wait(lambda: not house.status["switch"]["down"])
