"""Nothing is unlocked by one choice, in simulated time."""

import pytest

from p300d.engine.events import DeviceReported
from tests.support.configs import item
from tests.support.touching import by_touch, touch
from tests.support.world import delivered

FRONT = 'zigbee2mqtt = "front"'


def test_a_gate_opens_only_after_a_yes():
    world = by_touch(item("home", "Gate", 'tasmota = "relay"'))
    touch(world, "gate", "no")
    assert delivered(world) == []
    touch(world, "gate", "yes")
    assert delivered(world) == ["gate"]


@pytest.mark.parametrize(
    ("lines", "asks"),
    [
        ((FRONT, 'action = "toggle"'), True),
        ((FRONT, 'action = "off"'), True),
        (('topic = "zigbee2mqtt/front/set"', 'payload = "2"'), True),
        ((f'do = [{{ tasmota = "lamp" }}, {{ {FRONT}, action = "open" }}]',), True),
        ((f'do = [{{ tasmota = "lamp" }}, {{ {FRONT}, action = "close" }}]',), False),
        ((FRONT, 'action = "open"', "confirm = false"), False),
    ],
)
def test_a_lock_that_only_its_reports_give_away_asks_too(lines, asks):
    world = by_touch(item("home", "A", *lines) + item("home", "B", FRONT, 'action = "stop"'))
    touch(world, "a")
    assert delivered(world) == ["a"]
    world.tell(DeviceReported("zigbee2mqtt/front", "locked"))
    touch(world, "a")
    assert (world.status["state"] == "confirming", len(delivered(world))) == (asks, 2 - asks)
