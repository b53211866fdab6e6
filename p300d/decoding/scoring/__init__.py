"""Scoring turns the epoch of one flash into evidence that the flash was attended."""
