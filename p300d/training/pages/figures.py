"""Draws a person's event-related potential (ERP), and turns any report's figure into SVG."""

import io
import math
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from scipy.stats import t

from p300d.decoding.signal.epochs import FrontEnd
from p300d.decoding.signal.filtering import Band
from p300d.recording.types import Recording
from p300d.training.folds import attended_examples

VIEW = FrontEnd(Band(0.5, 15, order=2), bin_hz=60, bins=48)
TIMES_MS = 1000 * (VIEW.edges_s[:-1] + VIEW.edges_s[1:]) / 2


def response_with_band(recordings: Sequence[Recording], channels: Sequence[str]) -> bytes:
    """Draw target less non-target, with its 95% band. Flashes overlap, so only whole selections are independent."""
    examples = attended_examples(recordings, VIEW, channels)
    selections = [examples.where(examples.selection_ids == each) for each in np.unique(examples.selection_ids)]
    differences_uv = np.array(  # (selections, channels, bins)
        [
            np.median(each.epochs[each.is_target], axis=0) - np.median(each.epochs[~each.is_target], axis=0)
            for each in selections
            if each.is_target.any() and not each.is_target.all()
        ]
    )
    count, mean_uv = len(differences_uv), differences_uv.mean(axis=0)
    margin_uv = t.ppf(0.975, count - 1) * differences_uv.std(axis=0, ddof=1) / math.sqrt(count)
    figure = Figure(figsize=(10, 2.6), layout="constrained")
    panels = figure.subplots(1, len(channels), sharey=True, squeeze=False).ravel()
    for axes, name, line_uv, band_uv in zip(panels, channels, mean_uv, margin_uv, strict=True):
        axes.axhline(0, color="#777777", linewidth=0.8)
        axes.fill_between(TIMES_MS, line_uv - band_uv, line_uv + band_uv, color="#d55e00", alpha=0.25, linewidth=0)
        axes.plot(TIMES_MS, line_uv, color="#d55e00", linewidth=2)
        axes.set_title(name[:24], parse_math=False, fontsize=10)
    figure.supxlabel("Milliseconds after the flash", fontsize=10)
    figure.supylabel("µV", fontsize=10)
    return as_svg(figure)


def as_svg(figure: Figure) -> bytes:
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "p300d"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a channel named in a script that the font lacks
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()
