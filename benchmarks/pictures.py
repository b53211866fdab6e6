"""Makes the manual's strip of ring and Go:  python -m benchmarks.pictures

A simulated person chooses the lamp of the shipped home, and the real page paints three of the screens that they saw.
The computer needs a font of emoji, such as fonts-noto-color-emoji.
"""

import io

from PIL import Image, ImageDraw, ImageFont

from p300d.engine.screen import Screen
from p300d.panel.protocol import mask_of
from tests.support.browser import chromium, open_page
from tests.support.configs import ROOT
from tests.support.screens import SHIPPED, SIDEWAYS, Canvas
from tests.support.tablet import Served
from tests.support.world import bedroom, effects_of, fulfil

CAPTIONS = ("1. Count the lamp's flashes.", "2. It has a ring: count Go.", "3. The command is sent.")
WIDTH_PX, HEIGHT_PX, GAP_PX, CAPTION_PX = 590, 410, 12, 56


def moments():
    """Give each screen, with the cell that is lit."""
    world = bedroom('[panel]\nchoose = "go"', menu=SHIPPED["home"])
    fulfil(world, "lamp")
    screens = effects_of(world, Screen)
    ringed, chosen = [screen for screen in screens if screen.ring][-1], screens[-1]
    before = screens[screens.index(ringed) - 1]
    return (before, ringed.ring), (ringed, (ringed.go,)), (chosen, ())


def photograph(canvas, screen, lit):
    canvas.paint(screen)
    marks = "async ([ring, lit]) => { const s = await import('./page/screen.js'); s.showRing(ring); s.light(lit) }"
    canvas.page.evaluate(marks, [f"{mask_of(cells):x}" for cells in (screen.ring, lit)])
    return Image.open(io.BytesIO(canvas.page.screenshot(animations="disabled")))


def main():
    strip = Image.new("RGB", (3 * WIDTH_PX + 2 * GAP_PX, HEIGHT_PX + CAPTION_PX), "white")
    options = {"size": SIDEWAYS, "script": Canvas.script, "bypass_csp": True}
    with chromium() as browser, Served() as served, open_page(browser, served.server.url, **options) as page:
        for place, (caption, moment) in enumerate(zip(CAPTIONS, moments(), strict=True)):
            left_px, picture = place * (WIDTH_PX + GAP_PX), photograph(Canvas(page), *moment)
            strip.paste(picture.resize((WIDTH_PX, HEIGHT_PX), Image.Resampling.LANCZOS), (left_px, 0))
            ImageDraw.Draw(strip).text((left_px + 8, HEIGHT_PX + 10), caption, "black", ImageFont.load_default(30))
    strip.quantize(128).save(ROOT / "docs/images/ring-and-go.png", optimize=True)
    picture.convert("RGB").quantize(128).save(ROOT / "docs/images/panel.png", optimize=True)


if __name__ == "__main__":
    main()
