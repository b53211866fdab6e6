"""What the decoder must know of each presentation: how often a stimulus comes, and how long its response lasts."""

from dataclasses import dataclass, replace

from p300d.decoding.model import NEVER_S, Model, ModelQuality
from p300d.decoding.signal.epochs import DEFAULT_FRONT_END, FrontEnd


@dataclass(frozen=True)
class ParadigmTiming:
    interval_s: float
    front_end: FrontEnd
    starter: str  # as `load_model` knows it


GRID = "grid"
# Without the eye's part, a response is later and broader, so the epochs run on to 0.94 and 1.06 s.
PACES = {
    GRID: ParadigmTiming(0.175, DEFAULT_FRONT_END, "starter"),
    "centre": ParadigmTiming(0.2, replace(DEFAULT_FRONT_END, bins=36), "starter-centre"),
    "spoken": ParadigmTiming(0.44, replace(DEFAULT_FRONT_END, bins=40), "starter-spoken"),
}


def presentation_of(model: Model) -> str:
    return named if (named := model.made.get("presentation", "")) in PACES else GRID


def at_pace(quality: ModelQuality, presentation: str) -> ModelQuality:
    """`quality` foretells the time of a command at the grid's pace."""
    seconds = quality.seconds_per_command * (PACES[presentation].interval_s / PACES[GRID].interval_s)
    return replace(quality, seconds_per_command=min(round(seconds, 1), NEVER_S))
