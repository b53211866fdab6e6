"""Tells the open pages of links that are about to end, so that no phone stops ringing unnoticed.

It goes among the faults of their status, as a page that has been open since before an upgrade shows those too.
"""

import json
import time
from collections.abc import Iterable, Mapping
from typing import Any

from p300d.caregiver.sentences import sentence, told
from p300d.caregiver.watchers import Watchers
from p300d.web.move import Move, Phase

_SOURCE = "links"


class OldLinks:
    """It lives on the site's event loop."""

    def __init__(self, watchers: Watchers) -> None:
        self._watchers = watchers
        self._latest: tuple[str, Mapping[str, Any]] | None = None
        self._warning = ""

    def report(self, report: str, codes: Mapping[str, Any]) -> None:
        """As `Watchers.report`."""
        self._latest = report, codes
        if self._warning:
            shown = json.loads(report)
            shown["status"].setdefault("faults", {})[_SOURCE] = self._warning
            faults = {**codes["faults"], _SOURCE: told(self._warning)}
            report, codes = json.dumps(shown), {**codes, "faults": faults}
        self._watchers.report(report, codes)

    def follow(self, move: Move, open_tokens: Iterable[str]) -> None:
        warning = ""
        if move.phase is Phase.MOVING:
            warning = sentence("links moving")
        elif move.phase is Phase.CLOSING and any(map(move.is_old_view, open_tokens)):
            warning = sentence("links closing", days=max(move.days_left(time.time()), 0))
        if warning != self._warning:
            self._warning = warning
            if self._latest:
                self.report(*self._latest)
