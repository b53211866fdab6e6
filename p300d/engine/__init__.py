"""Turns events into effects. No I/O and no clock."""
