"""What the page says of its switches: when each edge came, and which gestures are holds."""

import pytest

from tests.support.browser import open_page
from tests.support.hands import LABELS, Hands
from tests.support.waiting import wait_until

# The page's socket stays shut until the test calls `connect`.
_SHUT = """
const Real = WebSocket;
window.WebSocket = class { static OPEN = 1; constructor() { window.shut = this; } close() {} };
window.connect = () => { window.WebSocket = Real; shut.onclose?.(); };
"""


def edges(hands, zero_ms):
    """Each once, with its time in tenths of a second."""
    said = hands.said("down", "up")
    return list(dict.fromkeys((way, round((float(clock) - zero_ms) / 100), *rest) for way, clock, *rest in said))


def test_each_switch_has_its_own_edges_with_their_true_times(hands):
    for two_switches, expected in (
        (False, [("down", 0), ("up", 3)]),
        (True, [("down", 0, "2"), ("down", 1), ("up", 2, "2"), ("up", 3)]),
    ):
        hands.show(two_switches=two_switches)
        del hands.served.heard[1:]
        zero_ms = hands.begin(ago_s=0.3)
        for tenths, (way, key) in enumerate((("Down", " "), ("Down", "Enter"), ("Up", " "), ("Up", "Enter"))):
            hands.key(way, tenths / 10, key)
        assert edges(hands, zero_ms) == expected


def test_a_switch_that_stays_down_repeats_its_edge_and_calls_once(hands):
    hands.show(LABELS, "calls 300", two_switches=True)
    hands.page.keyboard.down("Space")
    wait_until(lambda: len(hands.served.lines("down")) > 1)
    hands.page.keyboard.up("Space")
    ((_, clock, switch),) = {tuple(words) for words in hands.said("down")}
    assert switch == "2" and {tuple(words) for words in hands.said("call")} == {("call", "1", clock)}


@pytest.mark.parametrize(
    ("times_s", "calls"),
    [
        ([0, 0.5, 0.75, 2.1], True),
        ([0, 0.5, 0.85, 2.1], False),  # So early, that gap parts two presses.
        ([0, 1.1, 1.65, 2.1], True),
        ([0, 1.1, 1.75, 2.1], False),
        ([0, 1.9], False),
        ([0, 0.2, 0.45, 0.65, 0.9, 1.1, 1.35, 1.55, 1.8, 2.1], False),  # It was down for too little of the time.
    ],
)
def test_a_hold_may_slip_and_calls_even_if_it_came_before_the_daemon_said_how_long_one_is(hands, times_s, calls):
    zero_ms = hands.begin()
    for index, at_s in enumerate(times_s):
        hands.key(("Down", "Up")[index % 2], at_s)
    assert not hands.said("call")
    hands.served.send("calls 2000")
    began_ms = {float(words[2]) for words in hands.said("call")}
    assert list(began_ms) == [pytest.approx(zero_ms, abs=20)] * calls


def test_what_was_pressed_before_the_socket_opened_is_told_after_hello(browser, served):
    with open_page(browser, served.server.url, script=_SHUT) as page:
        hands = Hands(served, page)
        zero_ms = hands.begin()
        hands.key("Down", 0, autoRepeat=True)  # It was down before the page had loaded.
        hands.key("Up", 0.1)
        hands.key("Down", 0.5)
        page.evaluate("connect()")
        assert edges(hands, zero_ms) == [("down", 0), ("up", 1), ("down", 5)]
        assert served.heard[0][0] == "hello"
        served.send("calls 1000")
        assert float(wait_until(lambda: served.lines("call"))[0][3]) == pytest.approx(zero_ms + 500, abs=20)
