"""Turns BrainFlow's wall-clock stamps into monotonic arrival times. No I/O, no clock."""

_STEP_S = 0.002


class Arrivals:
    """A stamp says more than the time of a poll, but only while the wall clock stands still against ours."""

    def __init__(self, now_s: float, wall_s: float) -> None:
        self._ahead_s = wall_s - now_s
        self._stepped = False

    def convert(self, stamps_s: list[float], since_s: float, now_s: float, wall_s: float) -> list[float]:
        """For samples known to have arrived between `since_s` and `now_s`, at which the wall clock read `wall_s`."""
        ahead_s = wall_s - now_s
        stepped = abs(ahead_s - self._ahead_s) > _STEP_S
        doubtful = stepped or self._stepped  # a sample stamped before a step may miss the poll that notices it
        self._ahead_s, self._stepped = ahead_s, stepped
        if doubtful:
            return [now_s] * len(stamps_s)
        return [max(since_s, min(now_s, stamp_s - ahead_s)) for stamp_s in stamps_s]
