"""What is served, and to whom."""

import asyncio
import logging
import math
import re
import secrets
import time
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d import controls
from p300d.errors import InputError
from p300d.panel.tablet import clips
from p300d.panel.tablet.connection import BEAT, Connection
from p300d.panel.tablet.seat import Seat

log = logging.getLogger(__name__)

CONTROLS = controls.WORDS
MOST_CONNECTIONS = 32
CAREGIVER_SILENCE_S = 30.0
_HUNG_S = 3.0
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}
_KEPT_A_WHILE = "private, max-age=600"  # or each screen would wait for its photos
# Older Safari does not count a WebSocket to the same host as 'self'.
_POLICY = "default-src 'self'; connect-src 'self' ws://{0} wss://{0}; frame-ancestors 'none'; base-uri 'none'"


class Site:
    """Without a `seat` there is no panel, and without `on_control` no caregiver view. It lives on one event loop."""

    def __init__(self, token: Callable[[], str], seat: Seat | None, on_control: Callable[[str], None] | None) -> None:
        self._token = token
        self._seat = seat
        self._on_control = on_control
        self._connections: set[Connection] = set()
        self._caregivers: set[Connection] = set()
        self._muted: set[Connection] = set()
        self.views = {"open": 0, "muted": 0}  # of caregivers. This and the next are for any thread.
        self.alive_s = math.inf
        self.media: Mapping[str, Callable[[], tuple[bytes, str]]] = {}  # by address; each may raise InputError
        self._report = ""
        self._preparing = asyncio.Semaphore(2)  # clips at once, so that cores are left for the timing
        # Read once and looked up by name, so that no request ever names a path.
        folder = Path(__file__).with_name("page")
        self._files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in _TYPES}

    def application(self) -> web.Application:
        application = web.Application(client_max_size=1024)
        routes = application.router
        routes.add_get("/page/{name}", self._part)
        if self._seat:
            routes.add_get("/", self._page("panel.html"))
            routes.add_get("/media/{key}", self._media)
            routes.add_get("/clip", self._clip)
            routes.add_get("/socket/panel", self._socket(self._serve_panel))
        if self._on_control:
            routes.add_get("/caregiver", self._page("caregiver.html"))
            routes.add_get("/socket/caregiver", self._socket(self._serve_caregiver))
        return application

    def report(self, report: str) -> None:
        """What the caregiver view shows from now on, as JSON."""
        if report != self._report:
            self._report = report
            for page in self._caregivers:
                page.send(report)

    def beat(self) -> None:
        """Once a second: shows each page that its link lives, and drops those that were unpaired or have left."""
        token = self._token() if self._connections else ""
        for page in self._connections:
            is_gone = time.monotonic() - page.heard_s > CAREGIVER_SILENCE_S
            if page.token != token or (page in self._caregivers and (is_gone or self._is_stale)):
                page.cut()
            else:
                page.send(BEAT)

    def close(self) -> None:
        for page in self._connections:
            page.cut()

    def _file(self, request: web.Request, name: str, status: int = 200) -> web.Response:
        host = request.host if re.fullmatch(r"[\w.:-]+", request.host, re.ASCII) else "localhost"
        return web.Response(
            body=self._files[name],
            status=status,
            content_type=_TYPES[Path(name).suffix],
            charset="utf-8",
            headers=_HEADERS | {"Content-Security-Policy": _POLICY.format(host)},
        )

    def _is_paired(self, request: web.Request) -> bool:
        offered = request.query.get("token", "")
        return bool(offered) and secrets.compare_digest(offered.encode(errors="replace"), self._token().encode())

    async def _part(self, request: web.Request) -> web.Response:
        """Scripts and styles, which are the same for everyone."""
        name = request.match_info["name"]
        if name not in self._files or name.endswith(".html"):
            raise web.HTTPNotFound
        return self._file(request, name)

    async def _media(self, request: web.Request) -> web.Response:
        """Only what the config names, and never as anything that a browser would run."""
        if not self._is_paired(request):
            raise web.HTTPForbidden
        try:
            content, media_type = await asyncio.to_thread(self.media[f"media/{request.match_info['key']}"])
        except (KeyError, InputError):
            raise web.HTTPNotFound from None
        headers = _HEADERS | {"Content-Security-Policy": "sandbox; default-src 'none'", "Cache-Control": _KEPT_A_WHILE}
        return web.Response(body=content, content_type=media_type, headers=headers)

    async def _clip(self, request: web.Request) -> web.Response:
        if not self._is_paired(request):
            raise web.HTTPForbidden
        text, language, voice = (request.query.get(key, "") for key in ("text", "language", "voice"))
        is_word = voice in map(str, range(len(clips.VOICES)))
        prepare = partial(clips.word_clip, voice=int(voice)) if is_word else clips.prompt_clip
        try:
            async with self._preparing:
                content = await asyncio.to_thread(prepare, text, language)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return web.Response(body=content, content_type="audio/wav", headers=_HEADERS)

    def _page(self, name: str) -> Callable[[web.Request], Awaitable[web.Response]]:
        async def handle(request: web.Request) -> web.Response:
            return self._file(request, name) if self._is_paired(request) else self._file(request, "unpaired.html", 403)

        return handle

    def _socket(
        self, serve: Callable[[Connection, web.Request], Awaitable[None]]
    ) -> Callable[[web.Request], Awaitable[web.StreamResponse]]:
        async def handle(request: web.Request) -> web.StreamResponse:
            origin = request.headers.get("Origin")  # browsers always send it; other programs need the token alone
            ours = origin is None or origin.partition("://")[2].lower() == request.host.lower()
            if not (ours and self._is_paired(request)):
                raise web.HTTPForbidden
            is_crowded = len(self._caregivers) >= MOST_CONNECTIONS // 2  # the other half is kept for the panel
            if serve == self._serve_caregiver and (is_crowded or self._is_stale):
                raise web.HTTPServiceUnavailable
            if len(self._connections) >= MOST_CONNECTIONS:
                raise web.HTTPServiceUnavailable
            page = Connection(request)
            socket = await page.open()
            self._connections.add(page)
            try:
                await serve(page, request)
            except Exception:
                log.exception("A page's connection failed; it will reconnect.")
            finally:
                self._connections.discard(page)
            return socket

        return handle

    async def _serve_panel(self, page: Connection, request: web.Request) -> None:
        assert self._seat
        boot = request.query.get("boot", "")
        await self._seat.serve(page, boot if re.fullmatch(r"[0-9A-Za-z]{1,16}", boot) else "")

    async def _serve_caregiver(self, page: Connection, _: web.Request) -> None:
        assert self._on_control
        self._caregivers.add(page)
        self._count_views()
        page.send(self._report or BEAT)
        try:
            async for word in page.messages():
                if controls.is_control(word):
                    self._on_control(word)
                elif word in ("muted", "audible"):
                    self._muted = self._muted | {page} if word == "muted" else self._muted - {page}
                    self._count_views()
        finally:
            self._caregivers.discard(page)
            self._muted -= {page}
            self._count_views()

    def _count_views(self) -> None:
        self.views = {"open": len(self._caregivers), "muted": len(self._muted)}

    @property
    def _is_stale(self) -> bool:
        """The daemon's main loop hangs. A caregiver view must then hear nothing, so that it sounds."""
        return time.monotonic() - self.alive_s > _HUNG_S
