"""When one address is told of each alert. No I/O or clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from p300d.alerts.alert import Alert

FIRST_GAP_S, LONGEST_GAP_S = 20.0, 900.0  # each gap is twice the last: about 100 a day, where services allow 500
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 60.0
_MOST_DOUBLINGS = 10


@dataclass
class _Telling:
    alert: Alert
    standing: bool = True
    due_s: float = -math.inf
    told: int = 0
    failures: int = 0


class Schedule:
    def __init__(self) -> None:
        self._tellings: dict[str, _Telling] = {}  # by kind. One that has ended stays, in case its episode goes on.

    def stand(self, alerts: Iterable[Alert]) -> None:
        """All that stand now, the most urgent first."""
        ended, standing = self._tellings, {}
        for alert in alerts:
            known = ended.pop(alert.kind, None)
            telling = standing[alert.kind] = (
                known if known and known.alert.episode == alert.episode else _Telling(alert)
            )
            telling.alert, telling.standing = alert, True
        for telling in ended.values():
            telling.standing = False
        self._tellings = standing | ended

    @property
    def due_s(self) -> float:
        return min((telling.due_s for telling in self._tellings.values() if telling.standing), default=math.inf)

    @property
    def failing(self) -> bool:
        return any(telling.standing and telling.failures for telling in self._tellings.values())

    def due(self, now_s: float) -> Alert | None:
        return next((each.alert for each in self._tellings.values() if each.standing and each.due_s <= now_s), None)

    def tried(self, alert: Alert, arrived: bool, now_s: float) -> None:
        telling = self._tellings[alert.kind]
        if telling.alert.episode != alert.episode:
            return
        if arrived:
            gap_s = _doubled(FIRST_GAP_S, telling.told, LONGEST_GAP_S) if alert.repeats else math.inf
            telling.told, telling.failures = telling.told + 1, 0
        else:
            gap_s = _doubled(_FIRST_RETRY_S, telling.failures, _LONGEST_RETRY_S)
            telling.failures += 1
        telling.due_s = now_s + gap_s


def _doubled(first_s: float, times: int, longest_s: float) -> float:
    return min(first_s * 2.0 ** min(times, _MOST_DOUBLINGS), longest_s)
