"""Recordings: BrainVision signal files with a table of flashes beside them (docs/recordings.md)."""
