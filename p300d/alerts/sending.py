"""Sends one notification through Apprise, in a process of its own: it is large, and a service may never answer.

The address is a secret, so it goes by standard input, and nothing that Apprise says of it is kept.
"""

import json
import logging
import subprocess
import sys
from typing import Any, NamedTuple

from p300d.menus import Fate

_LONGEST_S = 30.0
_UNKNOWN_ADDRESS, _UNREACHED = 3, 4
_MOST_BYTES = 3800  # with its title, within the 4 KiB of a phone's push, whatever the service allows
_SENDING_EVENTS = ("http.client.send", "smtplib.send")  # Python audits these as bytes are handed to a connection
_NOT_TAKEN = "it did not take the notification. Check it, and the network"


class Attempt(NamedTuple):
    fate: Fate
    failure: str = ""  # in words, unless it was sent


_BY_EXIT_CODE = {
    0: Attempt(Fate.SENT),
    _UNKNOWN_ADDRESS: Attempt(Fate.UNSENT, "it is no address that Apprise knows. Correct it"),
    _UNREACHED: Attempt(Fate.UNSENT, _NOT_TAKEN),
}


def send(url: str, title: str, words: str) -> Attempt:
    """Block while sending. A service that got the words may pass them on, whatever it answers and however late."""
    order = json.dumps([url, title, words]).encode()
    command = [sys.executable, "-P", "-m", "p300d.alerts.sending"]  # -P: nothing from the working folder
    try:
        code = subprocess.run(command, input=order, capture_output=True, timeout=_LONGEST_S).returncode
    except OSError:
        code = _UNREACHED
    except subprocess.SubprocessError:
        code = 1
    return _BY_EXIT_CODE.get(code, Attempt(Fate.UNSURE, _NOT_TAKEN))


def services_for(url: str) -> Any:
    """Return an Apprise for the address, which is empty where Apprise does not understand it."""
    import apprise

    logging.getLogger("apprise").disabled = True
    return apprise.Apprise([url])


def fitted(words: str, most_characters: int) -> str:
    """Shorten the words from the end, where the least urgent and oldest are. A cut message keeps its newest words."""
    kept = ""
    for line in words.split("\n"):
        for length in range(min(len(line), most_characters), 0, -1):
            cut = f"“…{line[-length:]}" if line.startswith("“") else f"{line[:length]}…"
            whole = kept + (line if length == len(line) else cut)
            if len(whole) <= most_characters and len(whole.encode(errors="replace")) <= _MOST_BYTES:
                kept = whole + "\n"
                break
    return kept.removesuffix("\n")


def _room(service: Any, title: str) -> int:
    """Return how many characters the service takes. Apprise sends a longer text whole, and the service refuses it."""
    has_own_title = service.title_maxlen > 0 and not service.overflow_amalgamate_title
    return int(service.body_maxlen) - (0 if has_own_title else len(title) + len("\r\n"))


def _main() -> int:
    url, title, words = json.load(sys.stdin)
    if not (services := services_for(url)):
        return _UNKNOWN_ADDRESS
    words = fitted(words, min(_room(service, title) for service in services))
    events: set[str] = set()
    sys.addaudithook(lambda event, _: events.add(event))
    if services.notify(words, title, notify_type="warning", body_format="text"):
        return 0
    return _UNREACHED if events.isdisjoint(_SENDING_EVENTS) else 1


if __name__ == "__main__":
    sys.exit(_main())
