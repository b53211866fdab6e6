"""Timestamps each sample from its packet counter and its arrival. It has no I/O and reads no clock.

Up to 20 ms or one packet lost       interpolated
More lost                            a break
Whole turns of the counter lost      samples wait until their lateness proves steady, then follow a break
Samples over 30 ms late              they wait for one that is on time, and are dropped once stale
Lasting lateness, of no whole turn   a break, and a new line
A counter that lies in the future    the packet was doubled or garbled, and is dropped

A batch is a handful of samples, for which plain Python is several times quicker than NumPy.

A constant delay of the radio cannot be seen here, so the decoder allows for it. These errors go undetected too:

    - No counter is read from the Muse Athena, from a Daisy or Ganglion over Wi-Fi, or from any board but the Cyton,
      Ganglion, Muse, Unicorn, Crown and Knight. Nor is there one for an LSL stream whose stamps are uneven. A loss of
      under 30 ms then makes the times wrong by that much, for up to six seconds.
    - On a Ganglion with firmware 2, a long loss can make the times wrong by two samples, for up to six seconds.
    - If a board that delivers bursts of 500 ms loses over a second within five seconds of connecting, one second of
      signal can be shifted by about 20 ms.
    - The Cyton's packets have no checksum, so noise that happens to look like a packet can spoil one sample.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from p300d.amplifier.envelope import Envelope
from p300d.arrays import Floats

LONGEST_BRIDGE_S = 0.02  # of lost signal that is filled in; the decoder's band ends at 16 Hz
STALE_S = 2.5  # a sample that arrives later than this could only make a late command
_ON_TIME_S = 0.03
_STEADY_S = 0.2  # a backlog shrinks; lateness that stays the same for this long is a loss
_LASTING_S = 1.6  # with no sample on time for this long, the line is in the wrong place
_LONGEST_BURST_S = 0.9

_Row = tuple[int, float, Floats]  # a sample's index, arrival and values


@dataclass(frozen=True, slots=True, eq=False)
class SampleBlock:
    """`times_s` is (samples,), and `samples_uv` is (samples, channels). Unless `continuous`, they follow a break."""

    times_s: Floats
    samples_uv: Floats
    continuous: bool


@dataclass(frozen=True, slots=True)
class Counter:
    """A board numbers its samples up by `step`, modulo `modulus`, and uses each number `repeats` times."""

    modulus: int = 256
    step: int = 1
    repeats: int = 1

    @property
    def wrap(self) -> int:
        """Return the number of samples in one turn of the counter."""
        return self.modulus // self.step * self.repeats

    def advance(self, before: int, after: int) -> int:
        """Return the fewest sample periods that can lie between two samples with these numbers."""
        steps = (after - before) % self.modulus // self.step
        if steps == 0:
            return 1 if self.repeats > 1 else self.wrap
        return 1 + (steps - 1) * self.repeats

    def fits(self, numbers: list[float]) -> bool:
        """Say whether these successive samples are numbered in this way."""
        steps = [(after - before) % self.modulus for before, after in pairwise(numbers) if after != before]
        is_as_often = 0.7 < len(steps) * self.repeats / len(numbers) < 1.3
        return is_as_often and 2 * steps.count(self.step) > len(steps)


CYTON = Counter()


class SampleClock:
    """A sample whose time is in doubt is held until it is sure, or else dropped. So is the first half second."""

    def __init__(self, rate_hz: float, counter: Counter | None = CYTON) -> None:
        """With no `counter`, a loss shows only by the lateness of what follows."""
        self.rate_hz = rate_hz
        self.received = 0
        self.lost = 0  # as far as the counter tells
        self._counter = counter
        self._line = Envelope()
        self._longest_bridge = max(LONGEST_BRIDGE_S * rate_hz, counter.repeats if counter else 0)  # any one packet
        # A sample cannot arrive before it is taken: one that is less than a turn late hides no lost turn.
        self._doubt_s = 0.9 * counter.wrap / rate_hz if counter else math.inf
        self._number: int | None = None
        self._index = 0
        self._arrival_s = -math.inf
        self._usual_lateness_s = 0.0
        self._late_since_s: float | None = None
        self._suspected = (0, 0.0)  # lost turns, and since when
        self._held: list[_Row] = []
        self._given: tuple[int, Floats] | None = None  # the last sample given out, unless a break has followed it
        self._given_s = -math.inf

    @property
    def measured_rate_hz(self) -> float:
        slope = self._line.wrong_slope
        return self.rate_hz / max(1 + (self._line.slope if slope is None else slope), 1e-3)

    @property
    def wrong_rate(self) -> bool:
        """Say whether the board sends at another rate than it should. While it does, no samples are given out."""
        return self._line.wrong_slope is not None

    def add(self, counters: ArrayLike, arrivals_s: ArrayLike, samples_uv: Floats) -> list[SampleBlock]:
        """`counters` and `arrivals_s` are (samples,), `samples_uv` is (samples, channels)."""
        self.received += len(samples_uv)
        indices, arrivals, samples_uv = self._count(
            np.asarray(counters).tolist(), np.asarray(arrivals_s).tolist(), samples_uv
        )
        if not indices:
            return []
        now_s, line = arrivals[-1], self._line
        waited_s, self._arrival_s = now_s - self._arrival_s, now_s
        lateness = list(map(self._lateness_s, indices, arrivals))
        least_s = min(lateness)
        earliest = lateness.index(least_s)

        has_lost_the_line = least_s < -_ON_TIME_S if line.locked else waited_s > _LONGEST_BURST_S
        if line.locked and least_s > _ON_TIME_S:
            if self._late_since_s is None or waited_s > _LONGEST_BURST_S:
                self._late_since_s = now_s
            if now_s - self._late_since_s <= _LASTING_S:
                return self._hold(list(zip(indices, arrivals, samples_uv, strict=True)), least_s)
            line.restart()
        elif has_lost_the_line:
            line.restart()
        self._late_since_s = None
        if not line.locked:
            self._held, self._given, self._suspected = [], None, (0, 0.0)
        line.add(indices[earliest] / self.rate_hz, arrivals[earliest])
        if not line.locked:
            return []
        if not self._held and lateness[0] <= _LONGEST_BURST_S:
            self._usual_lateness_s = max(lateness[0], self._usual_lateness_s - 0.05 * waited_s)
            return self._blocks(indices, samples_uv)
        # One sample on time vouches for all before it: they were merely delayed.
        if self._held and (first_s := self._lateness_s(*self._held[0][:2])) <= _LONGEST_BURST_S:
            self._usual_lateness_s = max(first_s, self._usual_lateness_s)
        self._held += zip(indices, arrivals, samples_uv, strict=True)
        return self._release()

    def _hold(self, rows: list[_Row], lateness_s: float) -> list[SampleBlock]:
        """Hold late samples until what comes next tells whether they were delayed or follow a loss."""
        blocks = []
        if lateness_s > self._doubt_s and self._held and self._lateness_s(*self._held[-1][:2]) <= self._doubt_s:
            blocks = self._release()  # a burst that the loss cut short
        self._held += rows
        del self._held[: -math.ceil(2 * STALE_S * self.rate_hz)]
        if lateness_s > self._doubt_s and self._found_lost_turns(lateness_s, self._arrival_s):
            self._line.add(self._index / self.rate_hz, self._arrival_s)
            blocks += self._release()
        return blocks

    def _lateness_s(self, index: int, arrival_s: float) -> float:
        return arrival_s - self._line.offset_s - index * (1 + self._line.slope) / self.rate_hz

    def _count(
        self, numbers: list[float], arrivals: list[float], samples_uv: Floats
    ) -> tuple[list[int], list[float], Floats]:
        """Numbers the samples straight through, leaving out those whose counter cannot be true."""
        counter, indices, kept = self._counter, [], []
        for row, value in enumerate(numbers):
            advance = 1
            if counter:
                number = int(value) if math.isfinite(value) else 0
                if self._number is not None:
                    advance = counter.advance(self._number, number)
                if advance > 1 and self._is_from_the_future(self._index + advance, arrivals[row]):
                    continue  # a doubled packet, or garbage that looked like one
                self._number = number
                self.lost += advance - 1
            self._index += advance
            indices.append(self._index)
            kept.append(row)
        if len(kept) < len(numbers):
            return indices, [arrivals[row] for row in kept], samples_uv[kept]
        return indices, arrivals, samples_uv

    def _is_from_the_future(self, index: int, arrival_s: float) -> bool:
        if self._line.locked:
            return self._lateness_s(index, arrival_s) < -_ON_TIME_S
        return (index - self._index) / self.rate_hz > arrival_s - self._arrival_s + _LONGEST_BURST_S

    def _found_lost_turns(self, lateness_s: float, now_s: float) -> bool:
        """Once the lateness is steady at whole turns of the counter, renumbers the held samples."""
        assert self._counter
        wrap = self._counter.wrap
        turn_s = wrap * (1 + self._line.slope) / self.rate_hz
        turns = round(lateness_s / turn_s)
        if abs(lateness_s - turns * turn_s) > _ON_TIME_S:
            return False
        if turns != self._suspected[0]:
            self._suspected = turns, now_s
        if now_s - self._suspected[1] < _STEADY_S:
            return False
        # Only the last unbroken run of samples that are now as late as usual is surely from after every lost turn.
        # Others may be from a buffer that then overflowed, or from between two losses.
        held, self._held = self._held, []
        for index, arrival_s, sample in held:
            index += turns * wrap
            if self._held and index - self._held[-1][0] > 1:
                self._held = []
            self._held.append((index, arrival_s, sample))
            lateness_s = self._lateness_s(index, arrival_s)
            if not -_ON_TIME_S <= lateness_s <= self._usual_lateness_s + _ON_TIME_S:
                self._held = []
        self._index += turns * wrap
        self.lost += turns * wrap
        self._late_since_s = None
        return True

    def _release(self) -> list[SampleBlock]:
        fresh = [row for row in self._held if self._lateness_s(row[0], self._arrival_s) <= STALE_S]
        self._held, self._suspected = [], (0, 0.0)
        return self._blocks([row[0] for row in fresh], np.array([row[2] for row in fresh])) if fresh else []

    def _blocks(self, indices: list[int], samples_uv: Floats) -> list[SampleBlock]:
        count = len(indices)
        starts = [0, *(row for row in range(1, count) if indices[row] - indices[row - 1] > 1), count]
        return [self._block(indices[start], samples_uv[start:end]) for start, end in pairwise(starts)]

    def _block(self, first: int, samples_uv: Floats) -> SampleBlock:
        """Make a block of samples with no gap among them, and interpolate any short gap before it."""
        continuous = False
        if self._given:
            missing = first - self._given[0] - 1
            continuous = missing <= self._longest_bridge
            if continuous and missing:
                with np.errstate(invalid="ignore"):
                    bridge_uv = np.linspace(self._given[1], samples_uv[0], missing + 2)[1:-1]
                first, samples_uv = first - missing, np.concatenate((bridge_uv, samples_uv))
        period_s = (1 + self._line.slope) / self.rate_hz
        start_s = self._line.offset_s + first * period_s
        times = [start_s + row * period_s for row in range(len(samples_uv))]
        if start_s < self._given_s + period_s / 4:  # the line has moved down, but time never runs backwards
            times = [max(time_s, self._given_s + row * period_s / 4) for row, time_s in enumerate(times, 1)]
        self._given, self._given_s = (first + len(times) - 1, samples_uv[-1]), times[-1]
        return SampleBlock(np.array(times), samples_uv, continuous)
