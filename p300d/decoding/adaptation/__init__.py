"""Adaptation improves a model in use, without cues, from epochs that carry pseudo-labels."""
