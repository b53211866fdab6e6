"""The web server as the Transport that the daemon sees."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from p300d.caregiver.watchers import codes_of
from p300d.config.schema import PanelSettings
from p300d.daemon.pages.site import Site
from p300d.errors import Coded
from p300d.panel.tablet.ownership import Owner, Ownership
from p300d.panel.tablet.seat import Seat
from p300d.panel.transport import Hear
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


class TabletServer(WebServer):
    """`token` may be a function, which is asked again and again, so that a renewed token takes effect at once.

    `panel=False` serves only the caregiver view, and `on_control=None` only the panel.
    """

    def __init__(
        self,
        settings: PanelSettings,
        token: str | Callable[[], str],
        on_control: Callable[[str], None] | None,
        *,
        panel: bool = True,
    ) -> None:
        ask_token = token if callable(token) else lambda: token
        self._hear: Hear = lambda line, arrival_s: None
        self._seat = Seat(lambda line, arrival_s: self._hear(line, arrival_s)) if panel else None
        site = Site(ask_token, self._seat, on_control)
        self._watchers, self._old_links = site.watchers, site.old_links
        super().__init__(settings, ask_token, site)

    @property
    def url(self) -> str:
        """The panel's link, or the caregiver view's where there is no panel. It holds the token: never log it."""
        return self._link(caregiver=self._seat is None)

    @property
    def caregiver_url(self) -> str:
        return self._link(caregiver=True)

    @property
    def trouble(self) -> str:
        if self._listening_trouble or not self._seat:
            return self._listening_trouble
        return _OTHER_TABLET if self._seat.is_asked_for else "" if self._seat.holder else NO_TABLET

    def keep_to_one_tablet(self, owner: Owner, keep: Callable[[Owner], None]) -> None:
        """Before `start`. `keep` is called on the server's thread."""
        if self._seat:
            self._seat.ownership = Ownership(self._token, owner, keep)

    def change_tablet(self) -> None:
        """The next other tablet to ask becomes the person's. Until then theirs goes on working."""
        if self._seat and self._seat.ownership:
            self._soon(self._seat.ownership.allow_change)

    def start(self, hear: Hear | None = None) -> None:
        self._hear = hear or self._hear
        super().start()

    def send(self, line: str) -> None:
        if self._seat and self._seat.holder:
            self._soon(self._seat.send, line)

    @property
    def views(self) -> Mapping[str, int]:
        """How many caregiver views are `open`, and how many of those are `muted`."""
        return self._watchers.views

    def alive(self) -> None:
        """Once this has been called, it must be called every second, or the caregiver views are cut off."""
        self._watchers.alive_s = time.monotonic()

    def status(
        self,
        status: Mapping[str, object],
        recent: Sequence[Mapping[str, object]],
        messages: Sequence[Mapping[str, object]] = (),
        notices: Sequence[Mapping[str, object]] = (),
    ) -> None:
        """What the caregiver view shows. `recent` holds the last commands, as {"time", "label", "ok"}."""
        shown = {"status": status, "recent": list(recent), "messages": list(messages)}
        report = json.dumps(shown | ({"notices": list(notices)} if notices else {}))
        tell = partial(self._old_links.report, report, codes_of(status))
        if self._loop:
            self._soon(tell)
        else:
            tell()
