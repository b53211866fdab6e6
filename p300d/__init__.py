"""Work your home and write by attention alone: a headless P300 brain-computer interface."""
