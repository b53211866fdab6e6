"""Whatever a caregiver must answer: a call for help, a stranded person, a forgotten pause."""

import math

from p300d.alerts.alert import Alert
from p300d.alerts.stranding import StrandedWatch
from p300d.engine.effects import CallForHelp, Emit, Memory, Standing
from p300d.engine.faults import Faults
from p300d.engine.pausing import Pause
from p300d.locale.phrase import Phrase

_HELP_EVERY_S = 10.0
_REMINDS_AFTER = 10  # times `after_s`
_RESTART_S = 120  # the longest that a restart, an upgrade or a reboot should take
_REMINDER = "It is paused with the cap still on, so the person cannot call for help. Resume it, or choose Rest."


class Alerting:
    def __init__(self, after_s: float, memory: Memory, standing: Standing, emit: Emit) -> None:
        self.calling = memory.help
        self.pause = Pause(memory.paused, standing.pause_left_s)
        self.watch = StrandedWatch(after_s, standing.worked, standing.stranded_s)
        self.stopping = False
        self._emit = emit
        self._called_s = -math.inf
        self._calls = self._reminders = self._outages = 0
        self._outage, self._outage_s = "", 0.0

    def call(self) -> None:
        self.calling = True
        self._calls += 1
        self.call_again()

    def call_again(self) -> None:
        self._called_s = -math.inf

    def acknowledge(self) -> bool:
        """Whether the person was waiting for someone."""
        was_waiting = self.sounding
        if self.calling:
            self.calling = False
            self._emit(CallForHelp(False))
        if self.watch.alarm:
            self.watch.silence()
        if self.reminder:
            self.pause.worn_s = 0.0
        return was_waiting

    def follow(self, faults: Faults, now_s: float, elapsed_s: float, *, cap_is_on: bool) -> None:
        self.pause.follow(elapsed_s, cap_is_on)
        self._reminders += not self.pause.worn_s
        why = "" if self.pause.on else faults.stranding
        self.watch.follow(why, elapsed_s, proven=cap_is_on and not faults.stranding)
        self._outage = faults.words.get("broker", "")
        self._outage_s = self._outage_s + elapsed_s if self._outage else 0.0
        self._outages += not self._outage
        if self.calling and now_s - self._called_s >= _HELP_EVERY_S:
            self._called_s = now_s
            self._emit(CallForHelp(True))

    @property
    def sounding(self) -> bool:
        return self.calling or self.watch.alarm

    @property
    def alarm_words(self) -> str:
        """For the person."""
        return Phrase("Calling for help") if self.calling else Phrase("Calling a caregiver") if self.sounding else ""

    @property
    def reminder(self) -> str:
        return _REMINDER if self.pause.worn_s >= _REMINDS_AFTER * self.watch.after_s else ""

    @property
    def guard_s(self) -> int:
        """How long a panel or a page should wait for a silent daemon before it sounds; 0 is for ever."""
        if not self.watch.worked or (self.pause.on and not self.pause.left_s):
            return 0
        return math.ceil(self.pause.left_s + max(self.watch.after_s, _RESTART_S if self.stopping else 0))

    @property
    def alerts(self) -> tuple[Alert, ...]:
        alerts = []
        if self.calling:
            alerts.append(Alert("help", self._calls, "Calling for help."))
        if self.watch.alarm:
            alerts.append(
                Alert("stranded", self.watch.episode, f"Stranded, and cannot call for help. {self.watch.why}")
            )
        if self.reminder:
            alerts.append(Alert("pause", self._reminders, self.reminder))
        # They can still choose and call, so it is no alarm. But Home Assistant, being cut off, cannot tell of it.
        if self._outage_s >= self.watch.after_s and self.watch.worked and not self.pause.on:
            alerts.append(Alert("broker", self._outages, f"Commands do not go out. {self._outage}", repeats=False))
        return tuple(alerts)
