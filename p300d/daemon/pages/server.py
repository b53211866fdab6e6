"""Serves the tablet's page and the caregiver's pages on one site. The server is also a tablet panel's Transport."""

import asyncio
import json
import re
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.caregiver.routes.pairing import add_trust_page
from p300d.caregiver.watchers import Watchers, codes_of
from p300d.config.schema import PanelSettings
from p300d.errors import Coded, InputError
from p300d.panel.tablet import clips
from p300d.panel.tablet.ownership import Owner, Ownership
from p300d.panel.tablet.seat import Seat
from p300d.panel.transport import Hear
from p300d.web.connection import Connection
from p300d.web.links import Links
from p300d.web.move import Phase
from p300d.web.pairing import PANEL
from p300d.web.server import WebServer
from p300d.web.site import Site, log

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


class DaemonSite(Site):
    """Holds the routes and sockets of the daemon's pages. Without a `seat`, it serves no panel."""

    def __init__(self, links: Links, watchers: Watchers, seat: Seat | None) -> None:
        super().__init__(links)
        self._watchers, self._seat = watchers, seat
        self._preparing = asyncio.Semaphore(2)  # Two clips at once leave cores free for the stimulus timing.
        self.add_files(Path(clips.__file__).with_name("page"))
        add_trust_page(self)
        if seat:
            self.add_page("/", self._panel_file, PANEL)
            self.add_open_page("/name", "name.html")
            self.add_route("GET", "/clip", PANEL, self._clip)
            self.add_socket("/socket/panel", PANEL, partial(self._serve_panel, seat))

    async def settle(self) -> None:
        await super().settle()
        if not self._seat and self.links.move.phase is Phase.MOVING:  # There is no tablet to wait for.
            await asyncio.to_thread(self.links.close_old_links)

    def beat(self) -> None:
        self._watchers.drop_silent()
        self._watchers.warn_of_old_links(self.links.move, [page.token for page in self._connections])
        super().beat()

    async def _clip(self, request: web.Request) -> web.Response:
        try:
            async with self._preparing:
                content = await asyncio.to_thread(clips.clip_for, request.query)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return web.Response(body=content, content_type="audio/wav")

    def _is_new_link(self, request: web.Request) -> bool:
        move = self.links.move
        return move.phase is Phase.MOVING and PANEL in move.new_rights(request.query["token"])

    def _panel_file(self, request: web.Request) -> str:
        """A tablet's name is in the storage of its old origin, so its new link first fetches it from there."""
        needs_name = request.secure and self._is_new_link(request) and "named" not in request.query
        return "name.html" if needs_name else "panel.html"

    async def _serve_panel(self, seat: Seat, page: Connection, request: web.Request) -> None:
        def word(key: str, longest: int) -> str:
            given = request.query.get(key, "")
            return given if re.fullmatch(f"[0-9A-Za-z]{{1,{longest}}}", given) else ""

        await seat.serve(
            page, word("boot", 16), word("tablet", 64), self._moved if self._is_new_link(request) else None
        )

    def _moved(self) -> None:
        """End the old links. Where the disk fails, both kinds go on working, and the next connection tries again."""
        try:
            self.links.close_old_links()
        except InputError as error:
            log.warning("%s", error)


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
