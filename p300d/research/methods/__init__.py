"""These are the published methods that `train --method` offers beside our own (docs/methods.md)."""
