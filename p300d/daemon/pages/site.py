"""Puts the tablet's page, its socket and the caregiver's open pages on one site."""

import asyncio
import re
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.caregiver import trusting
from p300d.caregiver.watchers import Watchers
from p300d.errors import InputError
from p300d.panel.tablet import clips
from p300d.panel.tablet.seat import Seat
from p300d.web.connection import Connection
from p300d.web.links import Links
from p300d.web.move import Phase
from p300d.web.pairing import PANEL
from p300d.web.site import Site, log


class DaemonSite(Site):
    """Without a `seat`, it serves no panel."""

    def __init__(self, links: Links, watchers: Watchers, seat: Seat | None) -> None:
        super().__init__(links)
        self._watchers, self._seat = watchers, seat
        self._preparing = asyncio.Semaphore(2)  # Two clips at once leave cores free for the stimulus timing.
        self.add_files(Path(clips.__file__).with_name("page"))
        trusting.join(self)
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
