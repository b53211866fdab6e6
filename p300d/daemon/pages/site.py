"""The panel's part of the site."""

import asyncio
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d import controls
from p300d.caregiver import trusting
from p300d.caregiver.old_links import OldLinks
from p300d.caregiver.watchers import SILENCE_S, Watchers
from p300d.errors import InputError
from p300d.panel.tablet import clips
from p300d.panel.tablet.seat import Seat
from p300d.web import site
from p300d.web.connection import Connection
from p300d.web.move import Phase
from p300d.web.pairing import PANEL
from p300d.web.site import log

CONTROLS = controls.WORDS
CAREGIVER_SILENCE_S = SILENCE_S


class Site(site.Site):
    """Without a `seat` there is no panel, and without `on_control` no caregiver view."""

    def __init__(self, token: Callable[[], str], seat: Seat | None, on_control: Callable[[str], None] | None) -> None:
        super().__init__(token)
        self._preparing = asyncio.Semaphore(2)  # clips at once, so that cores are left for the timing
        self.watchers = Watchers(on_control or (lambda _: None))
        self.old_links = OldLinks(self.watchers)
        self._seat = seat
        self.add_files(Path(clips.__file__).with_name("page"))
        trusting.join(self)
        if seat:
            self.add_page("/", self._panel_file, PANEL)
            self.add_open_page("/name", "name.html")
            self.add_route("GET", "/clip", PANEL, self._clip)
            self.add_socket("/socket/panel", PANEL, partial(self._serve_panel, seat))
        if on_control:
            self.watchers.join(self)

    def report(self, report: str) -> None:
        self.watchers.report(report)

    async def settle(self) -> None:
        await super().settle()
        if self.links and not self._seat and self.move.phase is Phase.MOVING:  # there is no tablet to wait for
            await asyncio.to_thread(self.links.close_old_links)

    def beat(self) -> None:
        self.watchers.drop_silent()
        self.old_links.follow(self.move, [page.token for page in self._connections])
        super().beat()

    async def _clip(self, request: web.Request) -> web.Response:
        try:
            async with self._preparing:
                content = await asyncio.to_thread(clips.clip_for, request.query)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return web.Response(body=content, content_type="audio/wav")

    def _is_new_link(self, request: web.Request) -> bool:
        move = self.move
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
        """Where the disk fails, both links go on working, and the tablet's next connection tries again."""
        try:
            if self.links:
                self.links.close_old_links()
        except InputError as error:
            log.warning("%s", error)
