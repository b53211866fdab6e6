"""The switch's settings and its test, in the app."""

import json
from types import SimpleNamespace

import pytest

from p300d.config.loading import load_config
from tests.caregiver.test_changes import refusal
from tests.caregiver.test_editing import TEXT, App
from tests.caregiver.test_now import STATUS
from tests.panel.tablet.test_a_day import choose
from tests.support.app import url
from tests.support.browser import PHONE, open_page, tap, wait_for_words
from tests.support.house import House

SWITCH = {"works": True, "down": False, "presses": 7, "holds": 2, "can_hold": True, "step_s": 1.26}


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"switch.step_s": 0.1}, "greater_than_equal"),
        ({"switch.input": "2"}, "no such key"),
        ({"switch.topic": "a/b", "switch.input": "1", "switch.second_input": "2"}, "no second switch"),
        ({"switch.scan": "pointer", "panel.presentation": "centre"}, "cannot point"),
        ({"panel.dwell_s": 1, "panel.presentation": "centre"}, "cannot point"),
    ],
)
def test_a_slip_has_words_of_the_apps_own(tmp_path, fields, code):
    assert refusal(App(tmp_path).edit("settings", fields=fields)) == code


def test_an_emptied_pace_leaves_the_file(tmp_path):
    app = App(tmp_path, f"{TEXT}[switch]\nstep_s = 2\n".encode())
    assert app.edit("settings", fields={"switch.step_s": ""})[1]["settings"]["switch.step_s"] is None
    assert "step_s" not in app.path.read_text()


def test_now_says_who_answered_by_hand_and_promises_no_hold_that_cannot_come(browser, served):
    served.status(STATUS | {"question": {"running": False, "answer": "no", "confidence": None, "by": "switch"}})
    with open_page(browser, served.server.caregiver_url, size=PHONE) as page:
        wait_for_words(page, "No. (by switch)")
        assert "%" not in page.inner_text("#answer")
        for can_hold, words in ((True, "Holding the switch still calls"), (False, "Paused. The person cannot call")):
            paused = {"state": "paused", "can_call": ["switch"], "switch": SWITCH | {"can_hold": can_hold}}
            served.status(STATUS | paused)
            wait_for_words(page, words)
        assert "can call for help with" not in page.inner_text("body")


def test_settings_picks_a_button_writes_only_what_was_changed_and_tests_it(browser, tmp_path):
    words = ["1_single", "1_hold", "2_single"]
    listed = [{"friendly_name": "arm", "definition": {"exposes": [{"property": "action", "values": words}]}}]
    house = House(tmp_path, panel="mqtt", calibrated=False, running=False, switch="step_s = 2")
    house.board = "none"
    with house:
        house.listener.publish("zigbee2mqtt/bridge/devices", json.dumps(listed), retain=True)
        house.start()
        house.wait(lambda: house.status.get("scanning"))
        with open_page(browser, url(house) + "#settings", size=PHONE) as page:
            wait_for_words(page, "Press the switch once.")
            tap(page, "#find-switches")
            page.get_by_label("Wireless button", exact=True).select_option(label="arm")
            page.get_by_label("Which of its keys is the switch").select_option("1")
            page.get_by_label("Seconds for each step").fill("")
            page.get_by_label("Seconds for each step").press("Enter")
            wait_for_words(page, "Saved.")
            switch = load_config(house.config_path).switch
            assert (switch.topic, switch.input, switch.step_s) == ("zigbee2mqtt/arm", "1", None)
            assert not [key for key in ("ignore_repeats_s", "second_input") if key in house.config_path.read_text()]

            # The page is given each status directly, as its socket would give it.
            draw = """async (changes) => {
                const { src } = document.querySelector("script[type=module]");
                const { known, learn } = await import(new URL("known.js", src));
                for (const each of changes) learn("status", { ...known.status, switch: each });
                return document.body.innerText;
            }"""
            fresh = SWITCH | {"presses": 0, "holds": 0}
            assert "has come" not in page.evaluate(draw, [fresh])
            shown = page.evaluate(draw, [fresh, fresh | {"presses": 1, "holds": 1}])
            assert all(each in shown for each in ("A press has come.", "A hold has come.", "steps every 1.3 s"))
            assert "cannot call for help in a pause" in page.evaluate(draw, [fresh | {"can_hold": False}])


def test_each_call_is_listed_once_whether_by_a_hold_or_by_the_item(browser, tmp_path):
    house = House(tmp_path, panel="tablet", calibrated=False, running=False, switch='topic = "zigbee2mqtt/arm"')
    house.board, house.settings["panel"] = "none", "touch = true"
    with house:
        house.start()
        house.wait_fault("panel")
        with (
            open_page(browser, url(house, "panel")) as panel,
            open_page(browser, url(house) + "#now", size=PHONE) as phone,
        ):
            panel.mouse.click(5, 5)
            house.wait_well()
            house.listener.publish("zigbee2mqtt/arm", '{"action": "hold"}')
            wait_for_words(phone, "Called for help")
            house.answer_call()
            house.wait(lambda: not house.status["help"])
            choose(SimpleNamespace(house=house, panel=panel), "help", "lamp")
            house.wait(lambda: "Lamp" in phone.inner_text("#recent"))
            assert phone.locator("#recent span:first-of-type").all_inner_texts() == ["Lamp", *["Called for help"] * 2]
