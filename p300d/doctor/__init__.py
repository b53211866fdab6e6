"""This package holds the checks of `p300d doctor`."""
