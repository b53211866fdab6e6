"""An upload that is only slow must not look like one that has failed, or the caregiver reloads and loses it."""

import json

from tests.support.app import url
from tests.support.browser import PHONE, open_page, wait_for_words
from tests.support.house import House

BOARD = json.dumps({"name": "Drinks", "buttons": [{"label": "Tea"}]}).encode()


def test_it_asks_for_patience_and_warns_only_once_the_link_is_lost(browser, tmp_path):
    house, held = House(tmp_path, panel="mqtt", calibrated=False, running=False, switch=""), []
    house.board = "none"
    with house:
        house.start()
        house.wait(lambda: house.status["state"])
        with open_page(browser, url(house) + "#menus", size=PHONE) as page:
            page.route("**/api/boards?*", lambda route: held.append(route))
            file = {"name": "drinks.obf", "mimeType": "application/json", "buffer": BOARD}
            page.get_by_label("An Open Board Format file").set_input_files(file)
            wait_for_words(page, "Keep this page open.")
            assert "may not be done" not in page.inner_text("body")
            held[0].abort()
            wait_for_words(page, "may not be done")
