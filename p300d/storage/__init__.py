"""This package reads and writes the state folder: calls, text, messages, models and recordings."""
