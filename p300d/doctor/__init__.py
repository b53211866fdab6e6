"""The checks of `p300d doctor`."""
