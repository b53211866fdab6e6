"""The names by which the selector was first released. It lives in `choosing`."""

from p300d.engine.choosing.selector import Selector
from p300d.engine.presentations.grid import LEAD_IN_S

__all__ = ["LEAD_IN_S", "Selector"]
