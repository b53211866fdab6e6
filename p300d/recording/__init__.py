"""A recording is a set of BrainVision files with a table of flashes beside them (docs/recordings.md)."""
