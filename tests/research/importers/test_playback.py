from pathlib import Path

import numpy as np
import pytest

from p300d.amplifier.device import Amplifier
from p300d.config.schema import AmplifierSettings
from p300d.recording.types import Recording
from p300d.research.importers.convert import playback_path, save_imported
from p300d.research.importers.playback import master_board
from tests.support.waiting import wait_until


@pytest.mark.parametrize(("rate_hz", "width"), [(250, 3), (250, 16), (125, 16), (200, 4)])
def test_an_imported_signal_plays_through_the_daemons_amplifier(tmp_path, rate_hz, width):
    signal_uv = np.arange(3 * rate_hz)[:, None] + np.arange(width) / 100
    recording = Recording(tuple(f"E{k}" for k in range(width)), rate_hz, signal_uv)
    settings = AmplifierSettings(
        board="playback",
        master_board=master_board(recording).name,
        file=playback_path(save_imported(recording, Path("gui.txt"), tmp_path)),
        channels=recording.channels,
    )
    blocks = []
    amplifier = Amplifier(settings, blocks.append, lambda _: None)
    amplifier.start()
    try:
        wait_until(lambda: sum(len(block.times_s) for block in blocks) >= 20)
    finally:
        amplifier.stop()
    assert amplifier.rate_hz == rate_hz
    played_uv = np.concatenate([block.samples_uv for block in blocks])[:20]
    first = round(played_uv[0, 0])
    np.testing.assert_allclose(played_uv, signal_uv[first : first + 20])


def test_no_table_is_written_at_a_rate_that_would_play_wrongly(tmp_path):
    path = save_imported(Recording(("Cz",), 256, np.zeros((9, 1))), Path("gui.txt"), tmp_path)
    assert not playback_path(path).exists()
