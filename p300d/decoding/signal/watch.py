"""Watches the epochs for a signal that is too poor to choose with, and for electrodes that have come off."""

from collections import Counter, deque
from enum import Enum

import numpy as np

from p300d.arrays import Bools, Floats


class Trouble(Enum):
    LOUD = "The EEG is too loud to choose with. Wait for the person to lie still, and check the cap and its ear clips."
    BROKEN = "Too much of the signal is lost to choose with. Bring the amplifier nearer, and check its battery."
    ELECTRODES = "Too few electrodes give a usable signal to choose with. Press the cap in place, and add gel."
    NO_RESPONSE = "The model holds no clear response, so nothing can be chosen. Start a calibration."
    STIMULUS_LOCKED_ARTEFACT = (
        "Blinks or twitches follow the flashes of one item, so it cannot be chosen. "
        "Ask the person to count its flashes with a still face."
    )
    ONLY_LOOKING = (
        "The person's eyes rest on items, but no choice is seen. "
        "If they are trying to choose, ask them to count the flashes, or start a calibration."
    )


_FLASHES = 32
_TOO_LITTLE, _ENOUGH = 0.2, 0.33  # of the evidence that a calm flash gives
_REFUSALS, _REFUSALS_WITHIN = 3, 150  # flashes
_LOUD = 15.0  # times the middle channel, each against its usual size; far beyond blinks
_EPOCHS_TO_CHANGE = 12  # in a row; one moment of trouble lies in about six


class SignalWatch:
    """Notices when flashes give too little evidence to choose with, and says why."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, Trouble]] = deque([(1.0, Trouble.LOUD)] * _FLASHES, maxlen=_FLASHES)
        self._refused_at: deque[int] = deque(maxlen=_REFUSALS)
        self._count = 0
        self._weak: Trouble | None = None

    @property
    def trouble(self) -> Trouble | None:
        keeps_refusing = len(self._refused_at) == _REFUSALS and self._count - self._refused_at[0] < _REFUSALS_WITHIN
        return self._weak or (Trouble.STIMULUS_LOCKED_ARTEFACT if keeps_refusing else None)

    def add(self, worth: float, cause: Trouble) -> None:
        """Count a flash. `worth` is its evidence against a calm one's, from 0 to 1. `cause` took the rest."""
        self._recent.append((worth, cause))
        self._count += 1
        mean = sum(worth for worth, _ in self._recent) / _FLASHES
        if mean >= _ENOUGH:
            self._weak = None
        elif mean < _TOO_LITTLE:
            self._weak = Counter(cause for worth, cause in self._recent if worth < _ENOUGH).most_common(1)[0][0]

    def refused(self) -> None:
        """Note that a leader was taken for a stimulus-locked artefact."""
        self._refused_at.append(self._count)

    def chose(self) -> None:
        self._refused_at.clear()


class ElectrodeWatch:
    """Notices an electrode that has plainly come off, so that a recording decodes as it would have live."""

    def __init__(self, usual_uv: Floats) -> None:
        """`usual_uv` is each channel's RMS in an epoch, (channels,)."""
        self._usual_uv = usual_uv
        self._contrary = np.zeros(len(usual_uv), np.int64)
        self.off = np.zeros(len(usual_uv), bool)

    def add(self, epoch: Floats, dead: Bools) -> bool:
        """Take in an epoch, and return whether `off` changed. `dead` marks the channels that are flat or missing."""
        sizes = np.linalg.norm(epoch, axis=1) / self._usual_uv
        seems_off = dead | (sizes > _LOUD * np.sort(sizes)[len(sizes) // 2])
        self._contrary = (self._contrary + 1) * (seems_off != self.off)
        changing = self._contrary >= _EPOCHS_TO_CHANGE
        self.off ^= changing
        self._contrary[changing] = 0
        return bool(changing.any())
