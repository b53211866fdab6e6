"""These commands set up, run and look after the installation in a room."""
