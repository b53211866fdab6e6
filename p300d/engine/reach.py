"""Says whether the person can call for help. Every alarm, reminder, guard, heartbeat and banner follows from that."""

from typing import NamedTuple

from p300d.engine.access.hands.devices import SWITCH, TOUCH
from p300d.engine.questions import EEG
from p300d.engine.stage import Stage
from p300d.errors import Coded
from p300d.menus import help_item

UNTESTED = Coded(
    "The switch or touch has not been used in the last day, so it may not work. Have the person press or touch once.",
    "untested",
)


class Reach(NamedTuple):
    can_call: tuple[str, ...] = ()  # those of "eeg", "switch" and "touch" that can be counted on now
    has_untested_hand: bool = False  # it would be heard, but nothing shows that the person can still use it

    @property
    def by_hand(self) -> bool:
        return self.can_call not in ((), (EEG,))


def reach_of(stage: Stage) -> Reach:
    devices, lost = stage.access.devices, {EEG} if stage.is_halted else set()
    if stage.is_halted or stage.calibration:  # Nothing but a hold, or a touch on help, is heard then.
        lost |= (set() if help_item(stage.config.menus) else {TOUCH}) | (set() if devices.can_hold else {SWITCH})
    untested = set(devices.working).difference(devices.counted_on(stage.now_s), lost)
    return Reach(tuple(way for way in stage.access.ways_to_call(stage.now_s) if way not in lost), bool(untested))
