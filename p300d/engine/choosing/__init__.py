"""A selection runs from a screen's appearing to its outcome. A pointer rings a cell, and a trigger takes it."""
