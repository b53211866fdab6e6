"""An eye tracker or a head mouse on the page: dwelling, resting the eyes, and pointing for a switch."""

import json

import pytest

from tests.support.browser import TABLET, wait_for_words
from tests.support.hands import HELP, LABELS
from tests.support.waiting import wait_until

DWELL_MS, LONGER_S = 300, 0.7


def test_a_pointer_that_rests_chooses_and_must_leave_before_it_chooses_again(hands):
    hands.show(dwell_ms=DWELL_MS, touch_ms=50)
    hands.point(1)
    assert wait_until(lambda: hands.said("touch"))[0][1::2] == ["1", "dwell"]
    hands.stay(LONGER_S)
    hands.show(["Yes", "No"], columns=2, dwell_ms=DWELL_MS)
    hands.stay(LONGER_S)
    assert hands.touched() == [1] and not hands.page.is_visible("#dwell")
    for count, cell in enumerate((1, 0, 1), 2):
        hands.page.mouse.move(3, 3)
        hands.stay(0.4)
        hands.point(cell)
        wait_until(lambda count=count: len(hands.touched()) == count)
    assert hands.touched() == [1, 1, 0, 1] and not hands.said("point")


def test_the_ring_goes_on_filling_through_brief_excursions(hands):
    hands.show(dwell_ms=1000)
    lamp, beside = hands.middle(1), hands.middle(2)
    hands.point(1)
    hands.page.wait_for_selector("#dwell")

    def glance_away():
        hands.page.mouse.move(*beside)
        hands.page.mouse.move(*lamp)
        hands.page.wait_for_timeout(150)
        return hands.touched()

    assert wait_until(glance_away) == [1]


def test_a_click_is_not_followed_by_a_dwell(hands):
    hands.show(dwell_ms=600, touch_ms=0)
    hands.page.mouse.click(*hands.middle(1))
    hands.stay(1)
    assert [len(words) for words in hands.said("touch")] == [3]


def test_resting_eyes_choose_nothing_and_waking_ones_call_in_a_pause_and_with_the_daemon_gone(hands):
    hands.show(LABELS, "calls 0", dwell_ms=DWELL_MS, state="paused")
    hands.point("#rest")
    wait_for_words(hands.page, "Wake up")
    assert hands.page.evaluate("import('./page/tablet.js').then((tablet) => tablet.storedGaze())") == "resting"
    hands.point(HELP)
    hands.stay(LONGER_S)
    assert not hands.said("touch", "call")
    hands.page.touchscreen.tap(*hands.middle("#rest"))
    assert wait_until(lambda: hands.said("call"))[0][3] == "id5"
    hands.served.send("called 1")
    hands.point("#rest")
    wait_for_words(hands.page, "Wake up")
    hands.served.server.stop()
    wait_for_words(hands.page, "No connection")
    hands.page.mouse.click(*hands.middle("#rest"))
    wait_for_words(hands.page, "Rest the eyes")
    hands.point(HELP)
    wait_for_words(hands.page, "Calling for help")
    hands.served.start()


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_the_rest_cell_has_a_lane_of_its_own_away_from_help(hands, direction):
    hands.page.evaluate("document.fullscreenElement && document.exitFullscreen()")
    hands.served.send(f"words {json.dumps({'language': 'en', 'direction': direction})}")
    for size in (TABLET, {"width": 768, "height": 1024}):
        hands.page.set_viewport_size(size)
        hands.show(dwell_ms=DWELL_MS)
        rest = hands.box("#rest")

        def gap_px(box, rest=rest):
            spans = (("x", "width"), ("y", "height"))
            return max(max(box[at] - rest[at] - rest[size], rest[at] - box[at] - box[size]) for at, size in spans)

        assert min(rest["width"], rest["height"]) > 100
        assert gap_px(hands.box("#grid")) > 15 and gap_px(hands.box(HELP)) > 250
    hands.show()
    assert not hands.page.is_visible("#rest")


def test_the_cell_under_the_pointer_is_told_when_it_changes_and_after_each_layout(hands):
    def pointed():
        return [words[1] for words in hands.said("point")]

    hands.show(points=True)
    wait_until(lambda: pointed() == ["-"])
    hands.point(1)
    wait_until(lambda: pointed() == ["-", "1"])
    jitter = """places => places.map(([clientX, clientY]) =>
      dispatchEvent(new PointerEvent("pointermove", { clientX, clientY })))"""
    hands.page.evaluate(jitter, [hands.middle(2), hands.middle(1)])
    hands.show(points=True)
    wait_until(lambda: pointed() == ["-", "1", "1"])
    hands.page.mouse.move(3, 3)
    wait_until(lambda: pointed() == ["-", "1", "1", "-"])
    assert not hands.touched()
