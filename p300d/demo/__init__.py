"""The demo: a simulated person in front of the real daemon."""
