"""These parts turn the edges of a switch into gestures, weigh a press as evidence, and learn the person's habits."""
