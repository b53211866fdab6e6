"""The daemon's web server, which is also the Transport of a tablet panel."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from p300d.caregiver.watchers import Watchers, codes_of
from p300d.config.schema import PanelSettings
from p300d.daemon.pages.site import DaemonSite
from p300d.errors import Coded
from p300d.panel.tablet.ownership import Owner, Ownership
from p300d.panel.tablet.seat import Seat
from p300d.panel.transport import Hear
from p300d.web.links import Links
from p300d.web.server import WebServer

NO_TABLET = Coded(
    'No tablet is connected. Open the panel on it: its code is under Set up in the app, or from "p300d pair".',
    "no tablet",
)
_OTHER_TABLET = Coded(
    "The person's tablet is not connected, and another is asking for its place. "
    'Check theirs, or press "Change tablet" under Set up in the app.',
    "other tablet",
)

Rows = Sequence[Mapping[str, object]]


class TabletServer(WebServer):
    """Serves the tablet's page if `panel` is set, and the caregiver's pages if there is an `on_control`."""

    def __init__(
        self, state_dir: Path, settings: PanelSettings, on_control: Callable[[str], None] | None, *, panel: bool
    ) -> None:
        self._seat, self._watchers, self._has_panel = Seat(), Watchers(), panel
        site = DaemonSite(Links(state_dir, settings), self._watchers, self._seat if panel else None)
        if on_control:
            self._watchers.join(site, on_control)
        super().__init__(settings, site)

    @property
    def trouble(self) -> str:
        if self.listening_trouble or not self._has_panel:
            return self.listening_trouble
        return _OTHER_TABLET if self._seat.is_asked_for else "" if self._seat.holder else NO_TABLET

    def keep_to_one_tablet(self, owner: Owner, keep: Callable[[Owner], None]) -> None:
        """Admit only the person's tablet. Call this before `start`; `keep` is called on the server's thread."""
        self._seat.ownership = Ownership(self.links.pairing_token, owner, keep)

    def change_tablet(self) -> None:
        """The next other tablet to ask becomes the person's. Until then theirs goes on working."""
        if self._seat.ownership:
            self._soon(self._seat.ownership.allow_change)

    def start(self, hear: Hear) -> None:
        self._seat.hear = hear
        self._start_serving()

    def send(self, line: str) -> None:
        if self._seat.holder:
            self._soon(self._seat.send, line)

    @property
    def views(self) -> Mapping[str, int]:
        """Count the caregiver views that are `open`, and those of them that are `muted`."""
        return self._watchers.views

    def alive(self) -> None:
        """Once this has been called, it must be called every second, or the caregiver views are cut off."""
        self._watchers.alive_s = time.monotonic()

    def status(self, status: Mapping[str, object], recent: Rows, messages: Rows, notices: Rows) -> None:
        """Set what the caregiver view shows. `recent` holds the last commands, as {"time", "label", "ok"}."""
        report = json.dumps({"status": status, "recent": [*recent], "messages": [*messages], "notices": [*notices]})
        if self._loop:
            self._soon(self._watchers.report, report, codes_of(status))
        else:
            self._watchers.report(report, codes_of(status))
