"""Synchronises a panel's clock with ours, so that stimulus onsets can be placed in the EEG.

A ping was stamped somewhere between our sending it and hearing the answer, so each bounds the offset from both sides.
The quickest trips, in each direction separately, leave a narrow corridor, and its middle is the estimate.
"""

from collections import deque

import numpy as np

_KEPT_PINGS = 240
_PINGS_TO_BE_READY, _PINGS_TO_SETTLE = 24, 160
_REFIT_EVERY = 8
_MOST_DRIFT = 0.012  # A ceramic resonator is off by up to 0.5%.
_DRIFT_PENALTY = 0.1  # This keeps jitter over a short span from being taken for drift.
_JUMP_S = 0.04


class PanelClock:
    def __init__(self) -> None:
        self._pings: deque[tuple[float, float, float]] = deque(maxlen=_KEPT_PINGS)
        self._ping_count = 0
        self._panel_s = self._offset_s = self._drift = 0.0  # The offset holds at that time on the panel's clock.

    @property
    def ready(self) -> bool:
        return self._ping_count >= _PINGS_TO_BE_READY

    @property
    def settled(self) -> bool:
        """Say whether the drift is well known. Until it is, pings should come quickly."""
        return self._ping_count >= _PINGS_TO_SETTLE

    def to_ours(self, panel_s: float) -> float:
        return panel_s + self._offset_s + self._drift * (panel_s - self._panel_s)

    def to_panel(self, ours_s: float) -> float:
        return self._panel_s + (ours_s - self._offset_s - self._panel_s) / (1 + self._drift)

    def add(self, sent_s: float, panel_s: float, heard_s: float) -> None:
        """Take in an answered ping. A clock that has jumped starts afresh, and is not ready for a while."""
        slack_s = _JUMP_S if self.ready else 1.0
        if self._pings and not sent_s - slack_s <= self.to_ours(panel_s) <= heard_s + slack_s:
            self._pings.clear()
            self._ping_count = 0
        self._pings.append((panel_s, sent_s - panel_s, heard_s - panel_s))
        if self._ping_count < _KEPT_PINGS or self._ping_count % _REFIT_EVERY == 0:  # At first the drift is unsure.
            self._fit()
        self._ping_count += 1

    def _fit(self) -> None:
        times_s, lower_s, upper_s = np.array(self._pings).T
        self._panel_s = float(times_s[-1])
        ages_s = times_s - self._panel_s
        drift, reach = 0.0, _MOST_DRIFT
        for _ in range(4):  # The corridor's width is concave in the drift, so narrowing a grid finds its best.
            drifts = drift + reach * np.linspace(-1, 1, 13)
            trends_s = drifts[:, None] * ages_s
            floors_s, ceilings_s = (lower_s - trends_s).max(axis=1), (upper_s - trends_s).min(axis=1)
            merit = ceilings_s - floors_s - _DRIFT_PENALTY * np.abs(drifts) * (1.0 - ages_s[0])
            best = int(merit.argmax())
            drift, reach = float(drifts[best]), reach / 6
        self._drift, self._offset_s = drift, float(floors_s[best] + ceilings_s[best]) / 2
