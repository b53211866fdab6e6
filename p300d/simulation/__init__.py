"""A simulated person and simulated devices."""
