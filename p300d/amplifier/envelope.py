"""Fits clock offset and drift as the line under the earliest arrivals, since delay only ever adds to a sample's time.

As in Moon, Skelly and Towsley, "Estimation and removal of clock skew from network delay measurements" (INFOCOM 1999),
the slope comes from the points' lower hull.
"""

from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]  # a sample's time by the declared rate, and its arrival less that time; in seconds


def lower_slope(points: Sequence[Point], expected: float) -> float:
    """Return the slope nearest to `expected` along the middle half of the hull. `points` are in order of x.

    Bursts make even the earliest arrivals jump by a sample period now and then. One edge would take that for drift.
    """
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    margin = (hull[-1][0] - hull[0][0]) / 4
    start, end = hull[0][0] + margin, hull[-1][0] - margin
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(hull) if x1 > start and x0 < end]
    return max(slopes[0], min(slopes[-1], expected))


class Envelope:
    """Keeps the earliest arrival of each short stretch, and the line `offset_s + slope * x` under them."""

    MOST_DRIFT = 0.012  # an RC oscillator's; any more is another sample rate
    _WINDOW_S = 60.0
    _SEARCH_WINDOW_S = 4.0
    _LEAST_SPAN_S = 0.4
    _LONG_GAP_S = 1.0
    _HEIGHT_POINTS = 7  # so that neither a poor slope nor a small loss that no counter showed lingers
    _NOISE_S = 0.02
    _TRUST_SPAN_S = 2.5  # a slope measured over this long counts half

    def __init__(self) -> None:
        self.locked = False
        self.offset_s = 0.0
        self.slope = 0.0
        self.wrong_slope: float | None = None  # the slope, once it is surely more than drift
        self._prior_slope = 0.0
        self._points: list[Point] = []
        self._best: Point | None = None
        self._close_at_s = 0.0

    def restart(self) -> None:
        """Forgets where the line is, but not how the amplifier's clock drifts."""
        self.locked = False
        self._prior_slope = self.slope
        self._points, self._best = [], None

    def add(self, x_s: float, arrival_s: float) -> None:
        y_s = arrival_s - x_s
        if self._best and arrival_s >= self._close_at_s:
            if not self._points or self._best[0] > self._points[-1][0]:
                self._points.append(self._best)
            if self.locked and arrival_s > self._close_at_s + self._LONG_GAP_S:  # too far to extend the line unchecked
                self._points.append((x_s, y_s))
            self._best = None
            self._fit()
        if self._best is None:
            self._close_at_s = arrival_s + (0.9 if self.locked and len(self._points) > 12 else 0.2)
        if self._best is None or y_s < self._best[1]:
            self._best = x_s, y_s
        self.offset_s = min(self.offset_s, y_s - self.slope * x_s)

    def _fit(self) -> None:
        points = self._points
        newest_s = points[-1][0]
        window_s = self._WINDOW_S if self.locked else self._SEARCH_WINDOW_S
        while len(points) > 2 and points[0][0] < newest_s - window_s:
            del points[0]
        # The longer of the spans by the amplifier's clock and by ours, which differ when its rate is wrong.
        span_s = newest_s - points[0][0] + max(0.0, points[-1][1] - points[0][1])
        if span_s < self._LEAST_SPAN_S:
            return
        slope = lower_slope(points, self._prior_slope)
        excess_s = (abs(slope) - self.MOST_DRIFT) * span_s
        if excess_s <= 0:
            self.locked, self.wrong_slope = True, None
        elif excess_s > self._NOISE_S and span_s >= 1.5:
            self.locked, self.wrong_slope = False, slope
        if self.locked:
            trust = 1 / (1 + (self._TRUST_SPAN_S / span_s) ** 3)
            slope = max(-self.MOST_DRIFT, min(self.MOST_DRIFT, slope))
            self.slope = trust * slope + (1 - trust) * self._prior_slope
            self.offset_s = min(y - self.slope * x for x, y in points[-self._HEIGHT_POINTS :])
