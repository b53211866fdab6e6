"""Sends one notification through Apprise, in a process of its own: it is large, and a service may never answer.

The address is a secret, so it goes by standard input, and nothing that Apprise says of it is kept.
"""

import json
import logging
import subprocess
import sys
from typing import Any

_LONGEST_S = 30.0
_UNKNOWN_ADDRESS = 3


def send(url: str, title: str, words: str) -> str:
    """Why it failed, or nothing. It blocks."""
    order = json.dumps([url, title, words]).encode()
    command = [sys.executable, "-P", "-m", "p300d.alerts.sending"]  # -P: nothing from the working folder
    try:
        code = subprocess.run(command, input=order, capture_output=True, timeout=_LONGEST_S).returncode
    except (OSError, subprocess.SubprocessError):
        code = 1
    if code == _UNKNOWN_ADDRESS:
        return "it is no address that Apprise knows. Correct it"
    return "it did not take the notification. Check it, and the network" if code else ""


def services_for(url: str) -> Any:
    """An Apprise, which is empty where it does not understand the address."""
    import apprise

    logging.getLogger("apprise").disabled = True
    return apprise.Apprise([url])


def _main() -> int:
    url, title, words = json.load(sys.stdin)
    if not (services := services_for(url)):
        return _UNKNOWN_ADDRESS
    return 0 if services.notify(words, title, notify_type="warning", body_format="text") else 1


if __name__ == "__main__":
    sys.exit(_main())
