"""How choices reach the person. The dialogue says what may be chosen, and a presentation makes a screen of it."""

from p300d.engine.presentations.base import Presentation
from p300d.engine.presentations.centre import Centre
from p300d.engine.presentations.grid import Grid
from p300d.engine.presentations.spoken import Spoken

BY_NAME: dict[str, type[Presentation]] = {kind.name: kind for kind in (Grid, Centre, Spoken)}
