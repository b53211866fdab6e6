from dataclasses import replace

import numpy as np
import pytest

from p300d.research.compare.compare import compare
from p300d.research.compare.figures import interpolate, mean_responses, position, scalp_maps
from p300d.research.compare.report import render_report
from p300d.research.importers.formats.matlab import CHANNELS
from p300d.training.folds import make_folds
from tests.support.browser import chromium
from tests.support.panel_run import panel_run

MARKUP = "<img src=x>&amp;"


def test_the_page_stands_alone_and_names_stay_text(tmp_path):
    run = panel_run(1)
    run = replace(run, name=f"</li><b>{MARKUP}", channels=(MARKUP, r"$\frac$", "脳", *run.channels[3:]))
    entries = compare(make_folds([run], [], None)[0], ["blda"], {"all": None})
    requests = []
    with chromium() as browser:
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.set_content(render_report(entries, "Four selections.", [run], []))
        assert page.locator("li").all_inner_texts() == [run.name]
        assert MARKUP in page.locator("h2 + p").first.inner_text()
        assert page.locator("td").nth(2).inner_text() == f"{entries[0].measures.auc:.3f}"
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert all(url.startswith("data:") for url in requests)


def test_one_huge_swing_does_not_change_the_responses():
    run = panel_run(1, rounds=20)
    samples_uv = run.samples_uv.copy()
    samples_uv[1000:1100] += 5000
    clean, swung = (mean_responses([one]) for one in (run, replace(run, samples_uv=samples_uv)))
    assert np.abs(swung.target_uv - clean.target_uv).max() < 0.3 * np.abs(clean.target_uv).max()
    assert scalp_maps(replace(clean, channels=[f"Ch{n}" for n in range(8)])) is None


def test_electrodes_lie_where_they_belong():
    for name, place in {"Cz": (0, 0), "fpz": (0, 1), "T3": (-1, 0), "C4": (0.5, 0), "O1": (-0.309, -0.951)}.items():
        assert position(name) == pytest.approx(place, abs=1e-3)
    assert len({position(name) for name in CHANNELS.split()} - {None}) == 64
    image = interpolate(np.array([position("Fz"), position("PO7")]), np.array([1.0, -1.0]), size=11)
    assert (image[3, 5], image[9, 3]) == pytest.approx((1, -1), abs=0.01)
    assert np.isnan(image[5, 9])
