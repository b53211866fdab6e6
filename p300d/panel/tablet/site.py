"""What is served, and to whom."""

import asyncio
import logging
import math
import re
import time
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d import controls
from p300d.errors import InputError
from p300d.panel.tablet import clips
from p300d.panel.tablet.connection import BEAT, Connection
from p300d.panel.tablet.pairing import EDIT, PANEL, WATCH, rights_of
from p300d.panel.tablet.seat import Seat

log = logging.getLogger(__name__)

CONTROLS = controls.WORDS
MOST_CONNECTIONS = 32
CAREGIVER_SILENCE_S = 30.0
_HUNG_S = 3.0
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}
_FOLDERS = (Path(__file__).with_name("page"), Path(__file__).parents[2] / "caregiver" / "page")
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}
_KEPT_A_WHILE = "private, max-age=600"  # or each screen would wait for its photos
# Older Safari does not count a WebSocket to the same host as 'self'.
_POLICY = (
    "default-src 'self'; img-src 'self' blob:; connect-src 'self' ws://{0} wss://{0}; "
    "frame-ancestors '{1}'; base-uri 'none'"
)

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
Route = tuple[str, str, str, Handler]  # the method, the path, and the right that it needs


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
        self.own_tokens: Callable[[], Mapping[str, str]] = dict  # by right
        self.more_routes: list[Route] = []
        self._report = ""
        self._preparing = asyncio.Semaphore(2)  # clips at once, so that cores are left for the timing
        # Read once and looked up by name, so that no request ever names a path.
        paths = (path for folder in _FOLDERS for path in folder.iterdir() if path.suffix in _TYPES)
        self._files = {path.name: path.read_bytes() for path in paths}
        self._files["preview.html"] = self._files["panel.html"].replace(b"panel.js", b"preview.js")

    def application(self) -> web.Application:
        application = web.Application(client_max_size=1024)
        routes = application.router
        routes.add_get("/page/{name}", self._part)
        routes.add_get("/media/{key}", self._media)
        guarded = list(self.more_routes)
        if self._seat:
            routes.add_get("/", self._page("panel.html", PANEL))
            guarded += [
                ("GET", "/clip", PANEL, self._clip),
                ("GET", "/socket/panel", PANEL, self._socket(self._serve_panel)),
            ]
        if self._on_control:
            routes.add_get("/caregiver", self._page("caregiver.html", WATCH))
            routes.add_get("/preview", self._page("preview.html", EDIT))
            guarded += [("GET", "/socket/caregiver", WATCH, self._socket(self._serve_caregiver))]
            guarded += [("GET", "/api/pages", WATCH, self._open_to)]
        for method, path, right, handler in guarded:
            routes.add_route(method, path, self._guarded(right, handler))
        return application

    def report(self, report: str) -> None:
        """What the caregiver view shows from now on, as JSON."""
        if report != self._report:
            self._report = report
            for page in self._caregivers:
                page.send(report)

    def beat(self) -> None:
        """Once a second: shows each page that its link lives, and drops those that were unpaired or have left."""
        tokens = (self._token(), self.own_tokens()) if self._connections else ("", {})
        for page in self._connections:
            is_gone = time.monotonic() - page.heard_s > CAREGIVER_SILENCE_S
            if not rights_of(page.token, *tokens) or (page in self._caregivers and (is_gone or self._is_stale)):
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
            headers=_HEADERS
            | {"Content-Security-Policy": _POLICY.format(host, "self" if name == "preview.html" else "none")},
        )

    def rights(self, request: web.Request) -> set[str]:
        return rights_of(request.query.get("token", ""), self._token(), self.own_tokens())

    def _guarded(self, right: str, handler: Handler) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            origin = request.headers.get("Origin")  # browsers send it where it matters; programs need the token alone
            is_ours = origin is None or origin.partition("://")[2].lower() == request.host.lower()
            if not (is_ours and right in self.rights(request)):
                raise web.HTTPForbidden
            response = await handler(request)
            if not response.prepared:
                response.headers.update(_HEADERS)
            return response

        return handle

    async def _open_to(self, request: web.Request) -> web.Response:
        """The further addresses that this link may use."""
        rights = self.rights(request)
        return web.json_response([path for _, path, right, _ in self.more_routes if right in rights])

    async def _part(self, request: web.Request) -> web.Response:
        """Scripts and styles, which are the same for everyone."""
        name = request.match_info["name"]
        if name not in self._files or name.endswith(".html"):
            raise web.HTTPNotFound
        return self._file(request, name)

    async def _media(self, request: web.Request) -> web.Response:
        """Only what the config names, and never as anything that a browser would run."""
        if self.rights(request).isdisjoint((PANEL, EDIT)):
            raise web.HTTPForbidden
        try:
            content, media_type = await asyncio.to_thread(self.media[f"media/{request.match_info['key']}"])
        except (KeyError, InputError):
            raise web.HTTPNotFound from None
        headers = _HEADERS | {"Content-Security-Policy": "sandbox; default-src 'none'", "Cache-Control": _KEPT_A_WHILE}
        return web.Response(body=content, content_type=media_type, headers=headers)

    async def _clip(self, request: web.Request) -> web.Response:
        text, language, voice = (request.query.get(key, "") for key in ("text", "language", "voice"))
        is_word = voice in map(str, range(len(clips.VOICES)))
        prepare = partial(clips.word_clip, voice=int(voice)) if is_word else clips.prompt_clip
        try:
            async with self._preparing:
                content = await asyncio.to_thread(prepare, text, language)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return web.Response(body=content, content_type="audio/wav", headers=_HEADERS)

    def _page(self, name: str, right: str) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            is_paired = right in self.rights(request)
            return self._file(request, name) if is_paired else self._file(request, "unpaired.html", 403)

        return handle

    def _socket(self, serve: Callable[[Connection, web.Request], Awaitable[None]]) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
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
