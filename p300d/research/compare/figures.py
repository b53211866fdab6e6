"""Draws the comparison's figures, each as SVG."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.stats import trim_mean

from p300d.arrays import Floats
from p300d.decoding.model import DEFAULT_METHOD
from p300d.decoding.signal.epochs import find_channels
from p300d.electrodes import electrode
from p300d.recording.types import Recording
from p300d.research.compare.compare import Entry
from p300d.training.folds import attended_examples
from p300d.training.pages.figures import TIMES_MS, VIEW, as_svg

_TRIMMED = 0.1
_MOST_PANELS = 8
_MAP_WINDOWS_MS = ((150, 250), (250, 350), (350, 450), (450, 550))
_COLOURS = ("#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#cc79a7", "#009e73", "#888888")  # safe for colour blindness
_MARKERS = "os^vDPX"

# Steps of 10% from the line between the ears towards the nose.
_ROWS = {"fp": 4, "af": 3, "f": 2, "fc": 1, "ft": 1, "c": 0, "t": 0, "cp": -1, "tp": -1, "p": -2, "po": -3, "o": -4}
_ROWS |= {"n": 5, "i": -5}
_HEAD_RADIUS = 1.25
_REACH = 0.45  # further from every electrode, nothing is known


@dataclass(frozen=True, eq=False)
class Responses:
    channels: Sequence[str]
    target_uv: Floats  # (channels, bins)
    other_uv: Floats


def mean_responses(recordings: Sequence[Recording]) -> Responses:
    """Return the ERPs as trimmed means, since one swing of millivolts would outweigh all the other epochs."""
    channels = list(recordings[0].channels)
    for recording in recordings:
        channels = [name for name in channels if find_channels([name], recording.channels) != [None]]
    examples = attended_examples(recordings, VIEW, channels)
    classes = examples.is_target, ~examples.is_target
    return Responses(channels, *(np.nan_to_num(trim_mean(examples.epochs[rows], _TRIMMED)) for rows in classes))


def curves(entries: Sequence[Entry]) -> bytes:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    accuracy, rate = figure.subplots(1, 2)
    for number, entry in enumerate(entries):
        curve, ours = entry.measures.curve, entry.method == DEFAULT_METHOD
        style = {
            "color": "black" if ours else _COLOURS[number % len(_COLOURS)],
            "marker": _MARKERS[number % len(_MARKERS)],
            "markersize": 3.5,
            "linewidth": 2.2 if ours else 1.2,
        }
        accuracy.plot([p.repetitions for p in curve], [p.accuracy for p in curve], label=entry.method, **style)
        rate.plot([p.seconds for p in curve], [p.bits_per_minute for p in curve], **style)
    accuracy.set(xlabel="Repetitions", ylabel="Selections right", ylim=(0, 1.03))
    accuracy.xaxis.set_major_locator(MaxNLocator(integer=True))
    accuracy.yaxis.set_major_formatter(PercentFormatter(1))
    rate.set(xlabel="Seconds of flashing", ylabel="Bits a minute", xlim=(0, None), ylim=(0, None))
    for axes in (accuracy, rate):
        axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return as_svg(figure)


def waveforms(responses: Responses) -> bytes:
    """Draw the ERPs on the channels where targets differ most."""
    difference_uv = responses.target_uv - responses.other_uv
    shown = np.sort(np.argsort(-difference_uv.std(axis=1))[:_MOST_PANELS])
    columns = min(4, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(10, 0.7 + 2 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, channel in zip(panels, shown, strict=False):
        axes.axhline(0, color="#cccccc", linewidth=0.8)
        axes.plot(TIMES_MS, responses.other_uv[channel], color="#777777", label="Non-target")
        axes.plot(TIMES_MS, responses.target_uv[channel], color="#d55e00", linewidth=2, label="Target")
        axes.set_title(responses.channels[channel][:24], parse_math=False, fontsize=10)
    for axes in panels[len(shown) :]:
        axes.set_visible(False)
    figure.supxlabel("Milliseconds after the flash", fontsize=10)
    figure.supylabel("µV", fontsize=10)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return as_svg(figure)


def scalp_maps(responses: Responses) -> bytes | None:
    """Draw the topography of the response, or return None if no channel has a name that tells its place."""
    placed = {row: place for row, name in enumerate(responses.channels) if (place := position(name))}
    if not placed:
        return None
    places, difference_uv = np.array(list(placed.values())), (responses.target_uv - responses.other_uv)[list(placed)]
    maps_uv = [difference_uv[:, (start <= TIMES_MS) & (end > TIMES_MS)].mean(axis=1) for start, end in _MAP_WINDOWS_MS]
    limit_uv, edge = max(float(np.abs(maps_uv).max()), 0.01), _HEAD_RADIUS
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    panels = figure.subplots(1, len(maps_uv))
    for axes, values_uv, (start, end) in zip(panels, maps_uv, _MAP_WINDOWS_MS, strict=True):
        image = axes.imshow(
            interpolate(places, values_uv), "RdBu_r", vmin=-limit_uv, vmax=limit_uv, extent=(-edge, edge, -edge, edge)
        )
        axes.add_patch(Circle((0, 0), edge, fill=False))
        axes.plot([-0.13, 0, 0.13], [edge, edge + 0.16, edge], color="black", linewidth=1)
        axes.scatter(*places.T, s=5, color="black")
        if len(placed) <= 2 * _MOST_PANELS:
            for row, (right, forward) in placed.items():
                label = axes.text(right, forward + 0.07, responses.channels[row], ha="center", fontsize=7)
                label.set_path_effects([withStroke(linewidth=1.5, foreground="white")])
        axes.set(title=f"{start}–{end} ms", xlim=(-1.35, 1.35), ylim=(-1.35, 1.45))
        axes.set_axis_off()
    figure.colorbar(image, ax=panels, label="Target minus non-target, µV", shrink=0.8)
    return as_svg(figure)


def position(name: str) -> tuple[float, float] | None:
    """Return (right, forward) of a 10-10 name, seen from above, with Fpz, T7, Oz and T8 on the unit circle."""
    match = re.fullmatch(r"([a-z]+?)(z|10|[1-9])", electrode(name).casefold())
    if not match or match[1] not in _ROWS:
        return None
    row = _ROWS[match[1]]
    if match[2] == "z":
        return 0.0, row / 4
    number, angle = int(match[2]), math.radians(18 * min(4, max(-4, row)))
    side = -1 if number % 2 else 1
    outward = abs(row) / 4 if abs(row) >= 4 else (number + 1) // 2 / 4
    if outward >= 1:
        return side * outward * math.cos(angle), outward * math.sin(angle)
    return side * outward * math.cos(angle), row / 4 + outward**2 * (math.sin(angle) - row / 4)


def interpolate(places: Floats, values: Floats, size: int = 160) -> Floats:
    """Return an image (size, size), nose up, from `places` (n, 2) and `values` (n,). It is NaN where none is near."""
    axis = np.linspace(-_HEAD_RADIUS, _HEAD_RADIUS, size)
    right, forward = np.meshgrid(axis, -axis)
    distances = np.hypot(right[..., None] - places[:, 0], forward[..., None] - places[:, 1])
    weights = (distances**2 + 0.02) ** -3
    known = (distances.min(axis=2) < _REACH) & (np.hypot(right, forward) < _HEAD_RADIUS)
    return np.where(known, weights @ values / weights.sum(axis=2), np.nan)
