"""Keeps the process from growing with each reload."""

import contextlib
import ctypes
import gc

_M_ARENA_MAX = -8  # of glibc's mallopt. Other C libraries have neither call, nor the need.


def prepare() -> None:
    """Once, before any thread is started. Each would get a heap of its own, whose free space no other could use."""
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    gc.freeze()  # what has been imported stays, so `release` need not walk through it


def release() -> None:
    """What a reload replaces is old and full of cycles, which Python would leave alone for hours."""
    gc.collect()
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
