"""These commands work on EEG recordings and models."""
