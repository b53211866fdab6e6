"""These modules read and change the config file for the app, and leave all else in it as it was typed."""
