"""Centre and spoken in Chromium."""

import contextlib
import io

import numpy as np
from PIL import Image

from p300d.simulation.brain import LateBrain
from p300d.simulation.person import Person
from p300d.web.pairing import stored_token
from tests.support.browser import PHONE, open_page, tap, wait_for_words
from tests.support.house import LAMP, House
from tests.support.senses import WIRETAP, CentreEyes, Ears
from tests.support.waiting import wait_until


@contextlib.contextmanager
def bedside(tmp_path, browser, name):
    """The house has a grid's model, which must be left alone."""
    person = Person(LateBrain.synthetic(name, 0, 25))
    with House(tmp_path, panel="tablet", running=False, person=person, sleep="after_s = 0") as house:
        house.settings["panel"] = f'presentation = "{name}"'
        url = f"http://127.0.0.1:{house.page_port}/{{}}?token={stored_token(house.state_dir)}"
        grid_model = (house.state_dir / "models" / "0001.model").read_bytes()
        house.start()
        house.wait(lambda: "No tablet" in house.status["faults"].get("panel", ""))
        with open_page(browser, url.format(""), script=WIRETAP, bypass_csp=True) as page:
            yield house, page, url.format("caregiver")
        assert house.status["model"]["personal"] is False
        assert (house.state_dir / "models" / "0001.model").read_bytes() == grid_model


def test_what_is_painted_in_the_centre_turns_the_lamp_on_and_answers_a_question(tmp_path, browser):
    # The phone's page is opened first: starting one loads the host, and a daemon that is held up drops its question.
    with bedside(tmp_path, browser, "centre") as (house, page, url), open_page(browser, url, size=PHONE) as caregiver:
        wait_for_words(caregiver, "Ready: the menu is flashing")
        eyes = CentreEyes(page, house)
        house.person.wish("lamp")
        eyes.watch_until(lambda: house.commands and house.person.content)
        assert house.commands == [LAMP]
        house.person.hear_question("no")
        tap(caregiver, "#ask")
        eyes.watch_until(lambda: (house.status["question"] or {}).get("answer"))
        assert house.status["question"]["words"] == "No."  # Where it was cut off, these words say why.
        wait_for_words(caregiver, "No. (99.9% sure)")


def test_what_is_rendered_as_sound_turns_the_lamp_on_and_is_reported_within_5_ms(tmp_path, browser):
    with bedside(tmp_path, browser, "spoken") as (house, page, _):
        assert "tap it once" in house.wait_fault("presentation")
        page.mouse.click(5, 5)
        ears = Ears(page, house)
        house.person.wish("lamp")
        ears.watch_until(lambda: house.commands, 200)
        assert house.commands == [LAMP]
        reported = [(int(mask, 16).bit_length() - 1, float(at_ms)) for at_ms, mask in page.evaluate("reported")]
    errors_ms = [
        min(abs(at_ms - told_ms) for told, told_ms in reported if told == cell) for cell, at_ms, _ in ears.heard
    ]
    assert len(errors_ms) >= 12 and max(errors_ms) <= 5
    sides = {cell: np.sign(right) for cell, _, right in ears.heard}
    assert (sides[0], sides[1]) == (-1, 1)


def test_the_centre_keeps_a_steady_brightness_with_an_own_colour_for_each_item(browser, served):
    with open_page(browser, served.server.url) as page:
        served.clock_ms()
        served.show(["Lamp", "TV", "Door", "Write", "", "Call for help"], presentation="centre", help=5)
        wait_for_words(page, "Write")
        lights, colours = [], set()
        for cell in range(6):
            page.evaluate("async (mask) => (await import('./page/centre.js')).light(mask)", f"{1 << cell:x}")
            pixels = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")) / 255
            lights.append((((pixels + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]).mean())
            colours.add(page.evaluate("document.querySelector('.shown polygon').style.fill"))
    assert len(colours) == 6 and max(lights) < 1.05 * min(lights)


def test_a_clip_that_cannot_be_made_takes_the_feature_away(browser, served):
    with open_page(browser, served.server.url) as page:
        assert page.request.get(f"http://{served.address}/clip?language=en&text=a").status == 403
        assert page.request.get(f"http://{served.address}/clip?language=xx&text=a&token={served.token}").status == 503
        page.mouse.click(5, 5)
        wait_until(lambda: any("spoken" in hello for hello in served.lines("hello")))
        served.show(["Lamp"], presentation="spoken", language="xx")
        wait_until(lambda: "spoken" not in served.lines("hello")[-1])
