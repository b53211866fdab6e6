"""Turns BrainFlow's wall-clock stamps into monotonic arrival times. No I/O, no clock."""

_STEP_S = 0.002


def of_whole_packets(counters: list[float], stamps_s: list[float], packet_samples: int) -> list[float]:
    """Each sample gets the stamp of its packet's last. BrainFlow makes up the others, too early after a loss."""
    whole_s, run = stamps_s[:], 1
    for row in range(len(stamps_s) - 2, -1, -1):
        run = run + 1 if counters[row] == counters[row + 1] and run < packet_samples else 1
        if run > 1:
            whole_s[row] = whole_s[row + 1]
    return whole_s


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
