"""Turns other programs' files into recordings (docs/importing.md)."""
