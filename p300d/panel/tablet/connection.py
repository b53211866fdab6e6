"""The released path of `p300d.web.connection`."""

from p300d.web.connection import BEAT, LONGEST_MESSAGE_BYTES, MOST_WAITING, Connection

__all__ = ["BEAT", "LONGEST_MESSAGE_BYTES", "MOST_WAITING", "Connection"]
