"""Gives the timing of each stimulus paradigm (a "presentation" to the user): its SOA, and the length of its epochs.

"grid" is the matrix of flashing cells, "centre" is rapid serial visual presentation (RSVP), and "spoken" is auditory.
"""

from dataclasses import dataclass, replace

from p300d.decoding.model import NEVER_S, Model, ModelQuality
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, FrontEnd


@dataclass(frozen=True)
class ParadigmTiming:
    soa_s: float  # the stimulus onset asynchrony (SOA): from the start of one stimulus to that of the next
    front_end: FrontEnd
    starter: str  # as `load_model` knows it


GRID = "grid"
# Without the eye's part, a response is later and broader, so the epochs run on to 0.94 and 1.06 s.
TIMINGS = {
    GRID: ParadigmTiming(0.175, DEFAULT_FRONT_END, "starter"),
    "centre": ParadigmTiming(0.2, replace(DEFAULT_FRONT_END, bins=36), "starter-centre"),
    "spoken": ParadigmTiming(0.44, replace(DEFAULT_FRONT_END, bins=40), "starter-spoken"),
}


def presentation_of(model: Model) -> str:
    return named if (named := model.made.get("presentation", "")) in TIMINGS else GRID


def at_soa(quality: ModelQuality, presentation: str) -> ModelQuality:
    """Rescale `quality`, which foretells a command's time at the grid's SOA, to the SOA of this paradigm."""
    seconds = quality.seconds_per_command * (TIMINGS[presentation].soa_s / TIMINGS[GRID].soa_s)
    return replace(quality, seconds_per_command=min(round(seconds, 1), NEVER_S))
