"""From samples and flashes to a verdict, in NumPy alone, with no I/O or clock (docs/decoder.md)."""
