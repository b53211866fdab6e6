"""Notices when flashes give too little evidence to choose with, whatever the reason, and says why."""

from collections import Counter, deque
from enum import Enum


class Trouble(Enum):
    LOUD = "The EEG is too loud to choose with. Wait for the person to lie still, and check the cap and its ear clips."
    BROKEN = "Too much of the signal is lost to choose with. Bring the amplifier nearer, and check its battery."
    ELECTRODES = "Too few electrodes give a usable signal to choose with. Press the cap in place, and add gel."
    NO_RESPONSE = "The model holds no clear response, so nothing can be chosen. Start a calibration."
    MIMICRY = (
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


class SignalWatch:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Trouble]] = deque([(1.0, Trouble.LOUD)] * _FLASHES, maxlen=_FLASHES)
        self._refused_at: deque[int] = deque(maxlen=_REFUSALS)
        self._count = 0
        self._weak: Trouble | None = None

    @property
    def trouble(self) -> Trouble | None:
        mimicked = len(self._refused_at) == _REFUSALS and self._count - self._refused_at[0] < _REFUSALS_WITHIN
        return self._weak or (Trouble.MIMICRY if mimicked else None)

    def add(self, worth: float, cause: Trouble) -> None:
        """`worth` is a flash's evidence against a calm one's, from 0 to 1. `cause` is what took the rest."""
        self._recent.append((worth, cause))
        self._count += 1
        mean = sum(worth for worth, _ in self._recent) / _FLASHES
        if mean >= _ENOUGH:
            self._weak = None
        elif mean < _TOO_LITTLE:
            self._weak = Counter(cause for worth, cause in self._recent if worth < _ENOUGH).most_common(1)[0][0]

    def refused(self) -> None:
        """A leader was taken for an artefact."""
        self._refused_at.append(self._count)

    def chose(self) -> None:
        self._refused_at.clear()
