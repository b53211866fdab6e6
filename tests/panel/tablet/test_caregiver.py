import pytest

from tests.support.browser import PHONE, open_page, wait_for_words
from tests.support.waiting import wait_until

STATUS = {
    "state": "choosing",
    "words": "Choosing at home",
    "faults": {},
    "quality": {"Fz": "good", "Cz": "good", "PO7": "railed", "po8": "good", "T4": "hum", "<b>1": "flat"},
    "help": False,
    "model": {"personal": True, "channels": ["PO7", "Cz"], "auc": 0.95, "seconds_per_command": 6.1},
    "calibration": None,
}


@pytest.fixture
def page(browser, served):
    served.server.status(STATUS, [])
    with open_page(browser, served.server.caregiver_url, size=PHONE) as page:
        wait_for_words(page, "Choosing at home")
        yield page


def test_it_shows_the_state_the_electrodes_and_recent_commands(served, page):
    recent = [
        {"time": "2030-01-01T10:00:00+00:00", "label": "Lamp", "ok": True},
        {"time": "2030-01-01T10:05:00+00:00", "label": "<b>Door", "ok": False},
    ]
    served.server.status(STATUS | {"faults": {"broker": "<b>The broker is away."}}, recent)
    for words in ("<b>The broker is away.", "About 6 s a command", "PO7: no contact", "<b>1: no signal", "3 of 6"):
        wait_for_words(page, words)
    assert page.locator("#recent span").all_inner_texts() == ["<b>Door", "failed", "Lamp", "sent"]
    assert page.locator("b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    at = {name: page.locator(f"[data-name={name}]").bounding_box() for name in ("Fz", "Cz", "PO7", "po8", "T4")}
    assert at["PO7"]["x"] < at["Cz"]["x"] < at["po8"]["x"] < at["T4"]["x"]
    assert at["Fz"]["y"] < at["Cz"]["y"] < at["PO7"]["y"]
    assert page.locator("#sites g:has(rect)").all_text_contents() == ["PO7", "T4"]


def test_its_buttons_send_the_controls(served, page):
    page.click("#rollback")  # Playwright answers no
    page.on("dialog", lambda question: question.accept())
    for button in ("#calibrate", "#rollback", "#pause"):
        page.click(button)
    running = {"running": True, "progress": 0.4, "words": "Checking the electrodes"}
    served.server.status(STATUS | {"state": "paused", "help": True, "calibration": running}, [])
    page.click("#acknowledge")
    page.click("#resume")
    wait_until(lambda: "resume" in served.controls)
    assert served.controls == ["calibrate", "rollback", "pause", "acknowledge", "resume"]
    assert page.is_disabled("#calibrate")
    wait_for_words(page, "Checking the electrodes")


def test_it_says_when_what_it_shows_is_old(served, page):
    served.server.stop()
    wait_for_words(page, "what you see is old")
    assert page.is_disabled("#pause")
    served.start()
    served.server.status(STATUS | {"words": "Back again"}, [])
    wait_for_words(page, "Back again")
    assert page.is_enabled("#pause")
