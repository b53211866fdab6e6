"""What each device last reported, and whether it obeyed its last command."""

from dataclasses import dataclass

from p300d.engine.effects import Act, DeviceAnswered
from p300d.menus import Device, Item

ANSWERS_WITHIN_S = 5.0
_LEADS_TO = {
    "on": ("on",),
    "off": ("off",),
    "open": ("open", "opening", "unlocked"),
    "close": ("closed", "closing"),
    "lock": ("locked",),
    "unlock": ("unlocked",),
}


@dataclass
class _Awaited:
    act: Act
    silent: list[tuple[Device, str]]  # each with its state before
    until_s: float


class Devices:
    def __init__(self) -> None:
        self._states: dict[str, str] = {}
        self._awaited: list[_Awaited] = []

    def state_of(self, item: Item) -> str:
        return self._states.get(item.devices[0].state_topic, "") if item.devices and not item.more else ""

    def would_toggle_lock(self, item: Item) -> bool:
        """A lock that nothing in the config gave away is known by what it reports."""
        locks = [device for device in item.devices if self._states.get(device.state_topic) in ("locked", "unlocked")]
        return item.withheld or any(item.repeat or (lock.by_default and lock.action == "toggle") for lock in locks)

    def report(self, topic: str, state: str | None) -> None:
        if state != "":  # a report of something else, such as its battery, leaves the state as it was
            self._states[topic] = state or ""
        for awaited in self._awaited if state is not None else ():
            awaited.silent = [
                (device, before)
                for device, before in awaited.silent
                if not (device.state_topic == topic and _has_obeyed(device, before, state or ""))
            ]

    def forget(self) -> None:
        """Reports may have been missed."""
        self._states.clear()

    def expect(self, act: Act, now_s: float) -> None:
        reporting = [device for device in act.item.devices if device.state_topic]
        if reporting:
            silent = [(device, self._states.get(device.state_topic, "")) for device in reporting]
            self._awaited.append(_Awaited(act, silent, now_s + ANSWERS_WITHIN_S))

    def cancel(self, act_number: int) -> None:
        self._awaited = [awaited for awaited in self._awaited if awaited.act.number != act_number]

    def answers(self, now_s: float) -> list[tuple[Item, DeviceAnswered]]:
        """Each once, when its devices have obeyed or their time is up."""
        over = [awaited for awaited in self._awaited if not awaited.silent or now_s >= awaited.until_s]
        for awaited in over:
            self.cancel(awaited.act.number)
        return [(awaited.act.item, DeviceAnswered(awaited.act.number, not awaited.silent)) for awaited in over]


def _has_obeyed(device: Device, before: str, state: str) -> bool:
    if device.action == "toggle":
        return state not in ("", before)
    return device.action not in _LEADS_TO or state in _LEADS_TO[device.action]
