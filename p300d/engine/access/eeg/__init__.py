"""These parts serve the P300 access method: the decoder's pointer, its triggers, and what guards and adapts it."""
