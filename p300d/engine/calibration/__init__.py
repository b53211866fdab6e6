"""Calibration, the trial of each paradigm and practice all cue a target, and see what comes of it."""
