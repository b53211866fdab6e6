"""Whatever a caregiver must answer: a call for help, a stranded person, a forgotten pause."""

import math
from typing import Any

from p300d.alerts.alert import Alert
from p300d.alerts.stranding import StrandedWatch
from p300d.engine.call_devices import CallDevices
from p300d.engine.effects import CallForHelp, Emit, Memory, Standing
from p300d.engine.faults import Faults
from p300d.engine.pausing import Pause
from p300d.locale.phrase import Phrase
from p300d.menus import Item, Menus

_HELP_EVERY_S = 10.0
_COMING_SHOWN_S = 120.0  # after the time that was promised
_MOST_REASONS, _LONGEST_SHOWN = 8, 80
_REMINDS_AFTER = 10  # times `after_s`
_RESTART_S = 120  # the longest that a restart, an upgrade or a reboot should take
_REMINDER = "It is paused with the cap still on, so the person cannot call for help. Resume it, or choose Rest."


class Alerting:
    def __init__(self, after_s: float, memory: Memory, standing: Standing, emit: Emit, menus: Menus) -> None:
        self.calling, self.reasons = memory.help, memory.reasons.splitlines() * memory.help
        self.devices = CallDevices(menus, memory.worked, memory.help)
        end_is_lost = memory.pause_ends and not standing.pause_left_s
        self.pause = Pause(memory.paused and not end_is_lost, standing.pause_left_s)
        self.watch = StrandedWatch(after_s, standing.worked, standing.stranded_s)
        self.stopping = self.can_call_in_a_pause = False
        self.coming: dict[str, Any] | None = None  # who answered, for the other caregivers
        self._coming_left_s = 0.0
        self._emit = emit
        self._called_s = -math.inf
        self._calls = self._reminders = self._outages = self._losses = 0
        self._loss = ""
        self._outage, self._outage_s = "", 0.0

    @property
    def reason(self) -> str:
        """The newest words first. A later call never hides an earlier one's."""
        return " ".join(self.reasons)

    def call(self, menus: Menus, item: Item | None = None) -> None:
        if words := item and (item.say or (item.label if item.call else "")):
            self.reasons = list(dict.fromkeys((words, *self.reasons)))[:_MOST_REASONS]
        self.devices.call(menus, item)
        self.calling = True
        self._calls += 1
        self.call_again()

    def call_again(self) -> None:
        self._called_s = -math.inf

    def acknowledge(self, name: str = "", minutes: int | None = None) -> bool:
        """Whether the person was waiting for someone."""
        if was_waiting := self.sounding:
            self.coming = {"name": name or None, "minutes": minutes, "reason": self.reason or None}
            self._coming_left_s = 60 * (minutes or 0) + _COMING_SHOWN_S
        if self.calling:
            self.calling, self.reasons = False, []
            self.devices.release()
            self._emit(CallForHelp(False))
        if self.watch.alarm:
            self.watch.silence()
        if self.reminder:
            self.pause.worn_s = 0.0
        return was_waiting

    def follow(self, faults: Faults, now_s: float, elapsed_s: float, *, cap_is_on: bool) -> None:
        self.pause.follow(elapsed_s, cap_is_on and not self.can_call_in_a_pause)
        self._reminders += not self.pause.worn_s
        why = "" if self.pause.on else faults.stranding
        self.watch.follow(why, elapsed_s, proven=cap_is_on and not faults.stranding)
        self._outage = faults.words.get("broker", "")
        self._outage_s = self._outage_s + elapsed_s if self._outage else 0.0
        self._outages += not self._outage
        self._loss = faults.words.get("lost", "")
        self._losses += not self._loss
        self._coming_left_s -= elapsed_s
        if self.sounding or self._coming_left_s <= 0:
            self.coming = None
        if self.calling and now_s - self._called_s >= _HELP_EVERY_S:
            self._called_s = now_s
            self._emit(CallForHelp(True, self.reason))

    @property
    def sounding(self) -> bool:
        return self.calling or self.watch.alarm

    @property
    def alarm_words(self) -> str:
        """For the person, and whoever comes in."""
        if self.reasons:
            return Phrase("{label}: {state}", label=Phrase("Calling for help"), state=self.reasons[0][:_LONGEST_SHOWN])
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
            alerts.append(Alert("help", self._calls, f"Calling for help. {self.reason}".strip()))
        if self.watch.alarm:
            alerts.append(
                Alert("stranded", self.watch.episode, f"Stranded, and cannot call for help. {self.watch.why}")
            )
        if self.reminder:
            alerts.append(Alert("pause", self._reminders, self.reminder))
        if self._loss:  # which may have been a call
            alerts.append(Alert("lost", self._losses, self._loss, repeats=False))
        # They can still choose and call, so it is no alarm. But Home Assistant, being cut off, cannot tell of it.
        if self._outage_s >= self.watch.after_s and self.watch.worked and not self.pause.on:
            alerts.append(Alert("broker", self._outages, f"Commands do not go out. {self._outage}", repeats=False))
        return tuple(alerts)
