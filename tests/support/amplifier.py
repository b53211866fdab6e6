"""Has a real driver read a Cyton emulator whose signal tells the true time of each sample."""

import time

import numpy as np

from p300d.amplifier.device import UNSTEADY, Amplifier
from p300d.config.schema import AmplifierSettings
from p300d.simulation.cyton import CytonEmulator
from tests.support.waiting import wait_until

UV_PER_S = 100.0


def clock_signal(start_s, inputs=8):
    """Input 1 is the time since `start_s`; each other holds 1000 times its number."""

    def source(times_s):
        samples_uv = np.tile(1000.0 * np.arange(1, inputs + 1), (len(times_s), 1))
        samples_uv[:, 0] = (times_s - start_s) * UV_PER_S
        return samples_uv

    return source


class Listener:
    """Keeps all that an amplifier reports."""

    time = time

    def __init__(self, start_s=0.0, rest_s=0.15, **settings):
        self.start_s, self.blocks, self.faults, self.delays_s = start_s, [], [], []
        self.amplifier = Amplifier(AmplifierSettings(**settings), self._on_block, self._on_fault, rest_s=rest_s)

    def _on_block(self, block):
        self.delays_s.append(self.time.monotonic() - block.times_s[0])
        self.blocks.append(block)

    def _on_fault(self, words):
        self.faults.append(words)

    def __enter__(self):
        self.amplifier.start()
        return self

    def __exit__(self, *_):
        self.amplifier.stop()

    def flows(self, seconds=0.0, timeout_s=30.0):
        """Waits for a sample taken `seconds` from now."""
        until_s = time.monotonic() + seconds
        wait_until(lambda: self.blocks and self.blocks[-1].times_s[-1] > until_s, timeout_s, lambda: self.faults)

    def settles(self):
        """Waits until the newest samples are timed within 8 ms. A busy machine can only put that off."""
        wait_until(lambda: self.errors_ms[-125:].max() < 8, 60, lambda: self.errors_ms[-125:])

    def fault(self, timeout_s=30.0):
        return wait_until(lambda: self.faults and self.faults[-1], timeout_s)

    def forget(self):
        del self.blocks[:-1], self.faults[:], self.delays_s[:]

    @property
    def hard_faults(self):
        """Return the faults so far, without those that a busy machine causes by holding up the emulator."""
        return [words for words in self.faults if words not in ("", UNSTEADY) and "samples a second" not in words]

    @property
    def breaks(self):
        return sum(not block.continuous for block in self.blocks[1:])

    @property
    def true_s(self):
        return self.start_s + np.concatenate([block.samples_uv[:, 0] for block in list(self.blocks)]) / UV_PER_S

    @property
    def errors_ms(self):
        blocks = list(self.blocks)
        errors_s = [block.times_s - self.start_s - block.samples_uv[:, 0] / UV_PER_S for block in blocks]
        return 1000 * np.abs(np.concatenate(errors_s))


class Rig(Listener):
    def __init__(self, folder, driver, *, daisy=False, board=None, **emulation):
        start_s, inputs = time.monotonic(), 16 if daisy else 8
        self.cyton = CytonEmulator(clock_signal(start_s, inputs), folder / "cyton", daisy=daisy, **emulation)
        channels = ["Fz", "-", *(f"E{number}" for number in range(3, inputs + 1))]
        board = board or ("cyton_daisy" if daisy else "cyton")
        super().__init__(start_s, board=board, port=self.cyton.port, channels=channels, driver=driver)

    def __enter__(self):
        self.cyton.start()
        return super().__enter__()

    def __exit__(self, *_):
        super().__exit__()
        self.cyton.stop()
