"""What a flash lights, measured in screenshots against WCAG 2.3.1; and the voice and direction of each language."""

import io
import json
import math

import numpy as np
import pytest
from PIL import Image
from scipy.signal import fftconvolve

from p300d.engine.planner import make_planner
from p300d.engine.screen import Screen
from p300d.locale.catalogue import load_catalogue
from p300d.menus import Item
from p300d.panel.protocol import mask_of, screen_lines
from tests.support.browser import EARS, open_page, wait_for_words
from tests.support.waiting import wait_until

SIZE, DIAGONAL_CM, DISTANCE_CM = {"width": 1194, "height": 834}, 11 * 2.54, 60
PX_CM = DIAGONAL_CM / math.hypot(*SIZE.values())
MOST_CM2 = 0.006 * DISTANCE_CM**2  # steradians: a quarter of a 10° field


def show(served, page, count, columns, language="en", **fields):
    cells = tuple(Item(f"id{n}", f"Item {n}", "lamp") for n in range(count))
    served.clock_ms()
    served.send(*screen_lines(Screen(cells, columns, "T", **fields), load_catalogue(language)).values())
    wait_for_words(page, f"Item {count - 1}")


def luminance(page, cells=()):
    page.evaluate("async mask => (await import('./page/screen.js')).light(mask)", f"{mask_of(cells):x}")
    values = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")) / 255
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


def flashing_cm2(dark, lit):
    """The most that flashes within any one 10° field."""
    flashes = (np.abs(lit - dark) >= 0.1) & (np.minimum(lit, dark) < 0.8)
    radius_px = round(DISTANCE_CM * math.tan(math.radians(5)) / PX_CM)
    field = np.hypot(*np.ogrid[-radius_px : radius_px + 1, -radius_px : radius_px + 1]) <= radius_px
    return fftconvolve(flashes.astype("f4"), field.astype("f4"), "same").max() * PX_CM**2


@pytest.mark.parametrize(
    ("look", "count", "columns", "adaptive"),
    [
        ("spot", 6, 3, True),
        ("spot", 12, 4, False),
        ("spot", 56, 7, True),
        ("face", 6, 3, True),
        ("face", 12, 4, False),
        ("full", 6, 3, True),
    ],
)
def test_no_flash_but_the_old_one_is_large_enough_to_count(browser, served, look, count, columns, adaptive):
    planner = make_planner(count, columns, interval_s=0.175, adaptive=adaptive, rng=np.random.default_rng(0))
    groups = sorted((planner.next() for _ in range(100)), key=len)
    with open_page(browser, served.server.url, size=SIZE) as page:
        show(served, page, count, columns, look=look)
        dark = luminance(page)
        areas_cm2 = [flashing_cm2(dark, luminance(page, group)) for group in (groups[0], *groups[-3:])]
    print(f"{look}, {count} cells: {max(areas_cm2):.1f} cm²")
    assert max(areas_cm2) > MOST_CM2 if look == "full" else 2 < max(areas_cm2) <= MOST_CM2


def test_brightness_dims_a_flash(browser, served):
    with open_page(browser, served.server.url) as page:
        show(served, page, 6, 3, brightness=25)
        assert luminance(page, [0]).max() == pytest.approx(0.25, abs=0.03)


def test_arabic_runs_from_right_to_left(browser, served):
    with open_page(browser, served.server.url) as page:
        show(served, page, 6, 3, "ar")
        first, second = (page.locator(".cell").nth(cell).bounding_box()["x"] for cell in (0, 1))
        assert first > second


def test_a_voice_is_matched_loosely_but_never_of_another_tongue(browser, served):
    voices = json.dumps([{"lang": tag, "localService": True} for tag in ("en-US", "spa-ESP", "no-NO", "iw_IL")])
    with open_page(browser, served.server.url, script=f"{EARS}speechSynthesis.getVoices = () => {voices};") as page:
        served.clock_ms()
        for number, language in enumerate(("es", "nb", "he", "de")):
            served.send(f"say {json.dumps({'text': 'x', 'language': language, 'number': number})}")
        assert wait_until(lambda: served.lines("unsaid")) == [["unsaid", served.boot, "3"]]
        assert [tag for _, tag in page.evaluate("spoken")] == ["spa-ESP", "no-NO", "iw_IL"]
