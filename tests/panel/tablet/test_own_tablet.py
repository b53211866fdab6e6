"""The person's tablet keeps its place, in Chromium against the real daemon."""

import json
from pathlib import Path

from p300d.panel.tablet.ownership import Owner, Ownership
from p300d.storage.formats import TABLET
from p300d.web.pairing import stored_token
from tests.support.app import press, tokens
from tests.support.browser import open_page, wait_for_words
from tests.support.house import House
from tests.support.proxy import Proxy


def test_another_tablet_gets_the_panel_only_from_a_caregiver(tmp_path, browser):
    def is_refused():
        before = house.log.count("Change tablet")
        house.wait(lambda: house.log.count("Change tablet") > before)
        house.wait(lambda: "Change tablet" in house.status["faults"].get("panel", ""))
        return "Lamp" not in other.inner_text("body")

    with House(tmp_path, panel="tablet", running=False) as house, Proxy(house.page_port) as wifi:
        link = f"/?token={stored_token(house.state_dir)}"
        house.start()
        house.wait(lambda: "No tablet" in house.status["faults"].get("panel", ""))
        with open_page(browser, f"http://{wifi.address}{link}") as own:
            wait_for_words(own, "Lamp")
            with open_page(browser, f"http://127.0.0.1:{house.page_port}{link}") as other:
                wait_for_words(other, "Another panel is in use")
                house.wait(lambda: json.loads(house.stored(TABLET.name) or "{}").get("tablet"))
                wifi.stall()
                assert is_refused()
                house.wait(lambda: house.status["stranded"])
                house.stop()
                house.start()
                assert is_refused()
                wifi.resume()
                wait_for_words(own, "Lamp")
                house.wait(lambda: "panel" not in house.status["faults"])  # The stall's dead connections are gone now.
                own.reload()
                wait_for_words(own, "Lamp")

                assert press(house.page_port, tokens(house)["edit"], "change-tablet") == 200
                wait_for_words(other, "Lamp")
                wait_for_words(own, "Another panel is in use")
            assert house.wait(lambda: "Change tablet" in house.status["faults"].get("panel", ""))


def test_a_change_is_for_one_tablet_and_a_new_link_frees_the_place():
    tokens, kept = ["first"], []
    ownership = Ownership(lambda: tokens[-1], Owner(), kept.append)
    ownership.give_to("own")
    assert [ownership.admits(tablet) for tablet in ("own", "other", "")] == [True, False, False]
    ownership.allow_change()
    ownership.give_to("own")  # whose link dropped meanwhile
    assert ownership.admits("own") and ownership.admits("other")
    ownership.give_to("other")
    assert [ownership.admits(tablet) for tablet in ("own", "other", "third")] == [False, True, False]
    assert [owner.tablet for owner in kept] == ["own", "other"]
    tokens.append("renewed")
    assert ownership.admits("third")


def test_the_first_format_opens():
    stored = (Path(__file__).parents[2] / "formats" / "tablet-v1.json").read_bytes()
    ownership = Ownership(lambda: "token", TABLET.decode(stored), print)
    assert ownership.admits("5f0c6a1e") and not ownership.admits("other")
