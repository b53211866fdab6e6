"""In RSVP (rapid serial visual presentation), items come one at a time in the middle, so no gaze need be aimed."""

from p300d.config.schema import PanelSettings
from p300d.engine.paradigms.base import Opening
from p300d.engine.paradigms.in_turn import InTurn
from p300d.engine.paradigms.layouts import NO
from p300d.engine.screen import Screen
from p300d.menus import MOST_CELLS

_OVERVIEW_S = 2.5  # to take in what is on offer
_OVERLAP_S = 0.02  # so that each item stays until the next, with no empty frame between


class Centre(InTurn):
    name = "centre"
    cue_s = 2.0
    fewest_selections = trial_selections = 15
    most_at_once = MOST_CELLS
    text_in_view, after_telling_s = 40, 1.5
    lacking = "This panel cannot show items one at a time. Use the tablet's page, and reload it if it is open."

    @classmethod
    def flash_s(cls, settings: PanelSettings) -> float:
        return cls.soa_s(settings) + _OVERLAP_S

    @classmethod
    def opening(cls, screen: Screen) -> Opening:
        return Opening(max(_OVERVIEW_S, cls.line_s(screen.title)))

    @classmethod
    def prompt(cls, screen: Screen) -> tuple[str, ...]:
        """Scanning begins too soon for a question, or what to practise, to be read in the overview."""
        is_asked = screen.state == "ready" and (NO in screen.cells or screen.practising)
        return (screen.title,) if screen.scanning and is_asked else ()
