"""A selection, from the screen's appearing to its outcome: a pointer rings a cell, and a trigger takes it."""
