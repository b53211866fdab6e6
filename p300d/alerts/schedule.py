"""Defines an alert, and decides when one address is notified of which alerts. It has no I/O or clock.

A call for help has a lane of its own. All else shares one, which is rationed: a service takes only so many a day.
"""

import math
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

FIRST_GAP_S, LONGEST_GAP_S = 20.0, 900.0  # each gap is twice the last: about 100 a day
# Sooner than the longest gap, the shared lane sends only while it has done so fewer times than this in the last day.
# So it takes 156 at most, and leaves a call its 100 of the 250 that ntfy.sh is said to allow.
_EARLY_REPEATS, _EARLY_NEWS, _EARLY_ALARMS = 20, 50, 60
_DAY_S = 86400.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 60.0
_MOST_DOUBLINGS = 10
_CALL, _ALARM = "help", "stranded"

Lane = int | None  # a call's episode, so that a new call does not wait for the last; None for the shared lane


@dataclass(frozen=True, slots=True)
class Alert:
    """An alert is something that a caregiver must be told until they answer."""

    kind: str  # one of each kind can stand at a time
    episode: int  # a new number is news, and is told at once; new words alone are not
    words: str
    repeats: bool = True


@dataclass(frozen=True, slots=True)
class Notification:
    lane: Lane
    alerts: tuple[Alert, ...]  # the most urgent first


@dataclass
class _Progress:
    alert: Alert
    standing: bool = True
    due_s: float = -math.inf
    told: int = 0
    failures: int = 0


class Schedule:
    def __init__(self) -> None:
        self._by_kind: dict[str, _Progress] = {}  # An alert that has ended stays, in case its episode goes on.
        self._arrived_s = -math.inf
        self._early_s: list[float] = []

    def stand(self, alerts: Iterable[Alert]) -> None:
        """Take all the alerts that stand now, the most urgent first."""
        ended, standing = self._by_kind, {}
        for alert in alerts:
            known = ended.pop(alert.kind, None)
            progress = known if known and known.alert.episode == alert.episode else _Progress(alert)
            standing[alert.kind] = progress
            progress.alert, progress.standing = alert, True
        for progress in ended.values():
            progress.standing = False
        self._by_kind = standing | ended

    @property
    def failing(self) -> bool:
        return any(progress.standing and progress.failures for progress in self._by_kind.values())

    def next_s(self, busy: Container[Lane] = ()) -> float:
        """Return when the next notification is due. A lane is `busy` from `due` until `tried`."""
        return min((due_s for due_s, planned in self._plans() if planned.lane not in busy), default=math.inf)

    def due(self, now_s: float, busy: Container[Lane] = ()) -> Notification | None:
        return next((each for due_s, each in self._plans() if due_s <= now_s and each.lane not in busy), None)

    def tried(self, notification: Notification, arrived: bool, now_s: float) -> None:
        is_shared = notification.lane is None
        for alert in notification.alerts if arrived or is_shared else notification.alerts[:1]:
            progress = self._by_kind[alert.kind]
            if progress.alert.episode != alert.episode:
                continue
            if arrived:
                gap_s = _doubled(FIRST_GAP_S, progress.told, LONGEST_GAP_S) if alert.repeats else math.inf
                progress.told, progress.failures = progress.told + 1, 0
            else:
                gap_s = _doubled(_FIRST_RETRY_S, progress.failures, _LONGEST_RETRY_S)
                progress.failures += 1
            progress.due_s = now_s + gap_s
        if arrived:
            was_early = is_shared and now_s - self._arrived_s < LONGEST_GAP_S
            self._early_s = [time_s for time_s in self._early_s if now_s - time_s < _DAY_S] + [now_s] * was_early
            self._arrived_s = now_s

    def _plans(self) -> Iterator[tuple[float, Notification]]:
        """Yield for each lane when it would send next, and what."""
        standing = [each for each in self._by_kind.values() if each.standing and each.due_s < math.inf]
        call = next((each for each in standing if each.alert.kind == _CALL), None)
        others = [each for each in standing if each is not call]
        # A call goes alone until it gets through, so that no other words can have it refused.
        call_carries = call is not None and call.told > 0 and not call.failures
        if call:
            carried = (each.alert for each in others if call_carries)
            yield call.due_s, Notification(call.alert.episode, (call.alert, *carried))
        if waiting := [each for each in others if not (call_carries and each.told)]:
            yield min(map(self._rationed_s, waiting)), Notification(None, tuple(each.alert for each in others))

    def _rationed_s(self, progress: _Progress) -> float:
        ration = _EARLY_REPEATS if progress.told else _EARLY_ALARMS if progress.alert.kind == _ALARM else _EARLY_NEWS
        return progress.due_s if len(self._early_s) < ration else max(progress.due_s, self._arrived_s + LONGEST_GAP_S)


def _doubled(first_s: float, times: int, longest_s: float) -> float:
    return min(first_s * 2.0 ** min(times, _MOST_DOUBLINGS), longest_s)
