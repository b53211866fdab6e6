"""These types hold a recording in memory."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from p300d.arrays import Floats

IDLE = "none"  # the target of a selection in which the person is known not to be choosing
UNKNOWN = "n/a"


@dataclass(frozen=True, slots=True)
class Flash:
    onset_s: float  # from the first sample, counting straight through the segments
    duration_s: float
    selection: int
    items: tuple[str, ...]
    target: str = UNKNOWN  # an item's id, IDLE or UNKNOWN


@dataclass(frozen=True)
class Selection:
    number: int
    flashes: tuple[Flash, ...]

    @property
    def candidates(self) -> tuple[str, ...]:
        return tuple(sorted({item for flash in self.flashes for item in flash.items}))

    @property
    def target(self) -> str:
        return self.flashes[0].target

    @property
    def has_target(self) -> bool:
        """Tell whether it is known which of the selection's items was attended."""
        return self.target in self.candidates

    @property
    def peers(self) -> tuple[str, ...]:
        """Return the target and the items that flashed about as often, or all items if no other did.

        Only those could have been the target, because any rare stimulus is an oddball by itself.
        """
        counts = Counter(item for flash in self.flashes for item in flash.items)
        alike = tuple(item for item in self.candidates if 0.5 <= counts[item] / max(counts[self.target], 1) <= 2)
        return alike if len(alike) > 1 else self.candidates


@dataclass(frozen=True, eq=False)
class Recording:
    """`samples_uv` is (samples, channels). `segment_starts` begins with 0. `flashes` are in order of onset."""

    channels: tuple[str, ...]
    rate_hz: float
    samples_uv: Floats
    segment_starts: tuple[int, ...] = (0,)
    flashes: tuple[Flash, ...] = ()
    name: str = "recording"

    def segments(self) -> Iterator[Floats]:
        """Yield each continuous stretch of signal, as (samples, channels)."""
        for start, end in pairwise((*self.segment_starts, len(self.samples_uv))):
            yield self.samples_uv[start:end]

    def selections(self) -> list[Selection]:
        """Group the flashes into selections, in the order in which those began."""
        grouped: dict[int, list[Flash]] = {}
        for flash in self.flashes:
            grouped.setdefault(flash.selection, []).append(flash)
        return [Selection(number, tuple(flashes)) for number, flashes in grouped.items()]
