"""The rig is what everyday use and calibration share to present stimuli and to place them in the EEG."""

from typing import NamedTuple

import numpy as np

from p300d.engine.effects import Emit
from p300d.engine.paradigms.flashing import Flasher
from p300d.engine.timeline import Timeline


class Rig(NamedTuple):
    channels: tuple[str, ...]
    timeline: Timeline
    flasher: Flasher
    rng: np.random.Generator
    emit: Emit
