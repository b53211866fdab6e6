"""The engine turns events into effects. It has no I/O and no clock."""
