from collections import Counter

import numpy as np
import pytest

from p300d.amplifier.quality import UNUSABLE, SignalQuality
from p300d.config.profiles import profile_of
from p300d.recording.reader import read_recording

RAIL_UV = profile_of("cyton").rail_uv


def scalp(seconds, rate_hz, width=2):
    """As a Cyton gives it: tens of mV of offset, and drift."""
    times_s = np.arange(round(seconds * rate_hz))[:, None] / rate_hz
    return times_s, 40_000 - 300 * times_s + np.random.default_rng(1).normal(0, 15, (len(times_s), width))


def changes(samples_uv, rate_hz, step=4):
    quality = SignalQuality("ABCDEFGH"[: samples_uv.shape[1]], rate_hz, RAIL_UV)
    pushed = (
        ((at + step) / rate_hz, quality.push(samples_uv[at : at + step])) for at in range(0, len(samples_uv), step)
    )
    return [(time_s, words) for time_s, words in pushed if words]


FAULTS = {
    "at the top": ("railed", lambda t, x: 187_500 + 0 * x),
    "at the bottom": ("railed", lambda t, x: -187_500 + 0 * x),
    "from rail to rail": ("railed", lambda t, x: np.clip(1e6 * np.sin(314.16 * t), -187_500, 187_500) + 0 * x),
    "open, humming": ("railed", lambda t, x: x + 20_000 * np.sin(377 * t)),
    "open, swinging": ("railed", lambda t, x: x + 30_000 * np.sin(9 * t)),
    "zero": ("flat", lambda t, x: 0 * x),
    "stuck": ("flat", lambda t, x: 20_000 + 0 * x),
    "NaN": ("flat", lambda t, x: np.nan * x),
    "infinite": ("flat", lambda t, x: np.inf * x),
    "50 Hz": ("hum", lambda t, x: x + 150 * np.sin(2 * np.pi * 49.9 * t)),
    "60 Hz": ("hum", lambda t, x: x + 150 * np.sin(2 * np.pi * 60.1 * t)),
    "loose": ("noisy", lambda t, x: x + np.random.default_rng(2).normal(0, 200, x.shape)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rate_hz", [125, 250, 1000])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_electrode_is_named_in_time_and_so_is_its_return(fault, rate_hz):
    word, spoil = FAULTS[fault]
    times_s, samples_uv = scalp(10, rate_hz)
    rows = slice(round(2.1 * rate_hz), round(6.1 * rate_hz))
    samples_uv[rows, 1:] = spoil(times_s[rows], samples_uv[rows, 1:])
    found = changes(samples_uv, rate_hz)
    assert all(words["A"] == "good" for _, words in found)
    assert found[0][1]["B"] == found[-1][1]["B"] == "good"
    assert next(time_s for time_s, words in found if words["B"] == word) < 2.1 + 2.1
    assert found[-1][0] < 6.1 + 2.1


def test_a_cap_pulled_off_leaves_nothing_usable():
    times_s, samples_uv = scalp(5, 250, 8)
    drift_uv = np.linspace(-4e5, 4e5, 8) * (times_s[525:] - 2.1)
    samples_uv[525:] = np.clip(samples_uv[525:] + drift_uv + 8000 * np.sin(314.16 * times_s[525:]), -187_500, 187_500)
    time_s, words = changes(samples_uv, 250)[-1]
    assert set(words.values()) <= UNUSABLE
    assert time_s < 2.1 + 2.5


def test_a_blink_a_knock_and_a_large_offset_change_nothing():
    _, samples_uv = scalp(8, 250)
    samples_uv[600:700] += 400 * np.hanning(100)[:, None]
    samples_uv[1240:1260] += 50_000
    samples_uv[:, 1] += 300_000  # some amplifiers have the range for it
    assert [words for _, words in changes(samples_uv, 250)] == [{"A": "good", "B": "good"}]


@pytest.mark.parametrize("step", [1, 125, 333, 5000])
def test_the_size_of_the_chunks_does_not_matter(step):
    _, samples_uv = scalp(6, 250)
    samples_uv[800:, 0] = 0
    assert changes(samples_uv, 250, step)[-1][1] == {"A": "flat", "B": "good"}


def test_restless_people_are_not_locked_out(data):
    seen = Counter()
    for path in sorted((data / "panel7").glob("*.vhdr")):
        recording = read_recording(path)
        quality = SignalQuality(recording.channels, recording.rate_hz, RAIL_UV)
        for start in range(0, len(recording.samples_uv), 128):
            quality.push(recording.samples_uv[start : start + 128])
            seen.update(quality.words.values())
    assert not seen.keys() & UNUSABLE
    assert seen["good"] > 0.99 * seen.total()
