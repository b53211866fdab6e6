import time

import numpy as np
import pytest

from p300d.amplifier.playback import play
from p300d.errors import InputError
from p300d.recording.types import Recording


def noise(length, width, starts=(0,)):
    samples_uv = np.random.default_rng(0).normal(0, 1e4, (length, width))
    return Recording(tuple(f"E{number}" for number in range(width)), 240.0, samples_uv, starts)


@pytest.mark.parametrize(("length", "width"), [(1, 1), (500, 8), (500, 9), (500, 64), (4500, 128)])
def test_every_sample_and_break_comes_through_exactly(length, width):
    recording = noise(length, width, tuple(start for start in (0, 100, 101, 4002) if start < length))
    recording.samples_uv[length // 2, 0] = np.nan
    chunks = list(play(recording, np.inf))
    np.testing.assert_array_equal(np.concatenate([chunk for chunk, _ in chunks]), recording.samples_uv)
    starts = np.cumsum([0] + [len(chunk) for chunk, _ in chunks[:-1]])
    assert tuple(starts[[new for _, new in chunks]]) == recording.segment_starts


def test_it_is_no_quicker_than_asked():
    began_s = time.monotonic()
    list(play(noise(480, 8), 4))
    assert time.monotonic() - began_s > 0.45


def test_too_many_channels_are_refused():
    with pytest.raises(InputError, match="at most 128 channels"):
        list(play(noise(10, 129), 1))
