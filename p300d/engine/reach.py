"""Says whether the person can call for help. Every alarm, reminder, guard, heartbeat and banner follows from that."""

from typing import NamedTuple

from p300d.engine.choosing.access_devices import BUTTON, TOUCH, AccessDevices
from p300d.engine.stage import Stage
from p300d.errors import Coded
from p300d.menus import help_item

EEG = "eeg"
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


def reach_of(stage: Stage, access: AccessDevices) -> Reach:
    has_eeg, working = stage.config.amplifier.has_eeg, access.working
    if TOUCH in working and (stage.is_halted or stage.calibration) and not help_item(stage.config.menus):
        working = working[:-1]  # nothing but help can be touched then
    # Nothing tells of an unplugged switch or a failed thumb, so only use lets a hand stand in for anything else.
    stands_in = has_eeg or bool(stage.config.switch.topic or access.fault)
    counted = [hand for hand in working if not stands_in or access.is_vouched_for(hand, stage.now_s)]
    by_eeg = [EEG] if has_eeg and not (stage.is_halted or stage.faults.spoils_eeg) else []
    can_call = dict.fromkeys("switch" if way == BUTTON else way for way in (*by_eeg, *counted))
    return Reach(tuple(can_call), len(counted) < len(working))
