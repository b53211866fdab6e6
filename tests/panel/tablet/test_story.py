"""A first day, in real time: Chromium, the daemon, the Cyton emulator and mosquitto."""

import pytest

from p300d.web.pairing import stored_token
from tests.support.browser import PHONE, agree, open_page, wait_for_words
from tests.support.eyes import Eyes
from tests.support.house import DOOR, LAMP, PREFIX, House


@pytest.mark.timeout(600)
def test_a_person_is_calibrated_works_the_home_writes_sleeps_and_wakes(tmp_path, browser):
    with House(tmp_path, panel="tablet", calibrated=False, running=False) as house:
        house.settings["panel"] = "interval_ms = 150"
        person = house.person
        person.brain.strength = 3  # keeps it short; how well we decode is measured elsewhere
        token = stored_token(house.state_dir)
        panel_url, caregiver_url = (
            f"http://127.0.0.1:{house.page_port}/{page}?token={token}" for page in ("", "caregiver")
        )
        house.start()
        house.wait(lambda: "No tablet" in house.status["faults"].get("panel", ""))
        with open_page(browser, caregiver_url, size=PHONE) as caregiver, open_page(browser, panel_url) as panel:
            eyes = Eyes(panel, house)
            panel.mouse.click(5, 5)
            eyes.watch_until(lambda: house.status["state"] == "choosing")
            agree(caregiver, "#calibrate")
            eyes.watch_until(lambda: house.status["calibration"] and not house.status["calibration"]["running"], 300)
            assert house.status["calibration"]["words"].startswith("Calibrated.")

            person.wish("lamp", "door")
            eyes.watch_until(lambda: len(house.commands) == 2)
            person.wish("write")
            person.write("I can.")
            person.wish("send")
            eyes.watch_until(lambda: house.listener.on(PREFIX + "message"))
            person.wish("leave", "sleep")
            eyes.watch_until(lambda: house.status["state"] == "asleep")
            person.wish("tv")  # a reason to wake, which is not followed through
            eyes.watch_until(lambda: person.chosen[-2:] == ["wake", "wake"] and house.status["state"] == "choosing")
            person.looking = False

            wait_for_words(caregiver, "Calibrated for this person")
            assert caregiver.locator("#recent span:first-of-type").all_inner_texts() == ["Send", "Door", "Lamp"]
        assert house.stop() == 0
        house.listener.catch_up()

        assert house.commands == [LAMP, DOOR]
        assert house.listener.texts(PREFIX + "message") == ["I can."]
        keys = person.chosen[person.chosen.index("write") + 1 : person.chosen.index("send")]
        assert person.chosen[person.chosen.index("write") - 2 :][:2] == ["door", "yes"]
        assert house.selections == ["lamp", "door", *keys, "send"]
        assert token not in house.log + str(house.listener.messages)
