"""Preprocessing turns samples into epochs, and notices the signal that should not be trusted."""
