"""Waiting on conditions, and finding a port to wait on."""

import socket
import time


def wait_until(condition, timeout_s=30.0, what=None):
    """Return the first true value of `condition()`. `what` may be a function, to describe the state at the time-out."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline_s:
            raise AssertionError(f"waited {timeout_s:g} s in vain: {what() if callable(what) else what or condition}")
        time.sleep(0.02)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
