"""Holds the pages, routes and sockets that are served, and checks each request's token against their rights."""

import asyncio
import logging
import re
from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path

from aiohttp import web

from p300d.config.values import is_loopback
from p300d.errors import InputError
from p300d.web.connection import BEAT, Connection
from p300d.web.links import Links
from p300d.web.pairing import EDIT, PANEL, WATCH, rights_of

log = logging.getLogger(__name__)

MOST_CONNECTIONS = 32
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",  # The address holds the token.
    "X-Content-Type-Options": "nosniff",
}
_KEPT_A_WHILE = "private, max-age=600"  # Otherwise each screen would wait for its photos.
# Older Safari does not count a WebSocket to the same host as 'self'. The plain page at /trust tries HTTPS.
_POLICY = (
    "default-src 'self'; img-src 'self' blob:; media-src 'self' blob:; "
    "connect-src 'self' ws://{0} wss://{0} https://{0}; frame-ancestors '{1}'; base-uri 'none'"
)

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
Route = tuple[str, str, str, Handler]  # the method, the path, and the right that it needs
Talk = Callable[[Connection, web.Request], Awaitable[None]]


class Site:
    """Pages, routes and sockets are added before `application` is asked for. It lives on one event loop."""

    def __init__(self, links: Links) -> None:
        self.links = links
        self._connections: dict[Connection, str] = {}  # with the right that each needs
        self._router: list[web.RouteDef] = [web.get("/page/{name}", self._part), web.get("/media/{key}", self._media)]
        self.files: dict[str, bytes] = {}  # read once and looked up by name, so that no request ever names a path
        self.made: dict[str, Callable[[], bytes]] = {}  # files that are made when first asked for
        self.media: Mapping[str, Callable[[], tuple[bytes, str]]] = {}  # by address; each may raise InputError
        self.more_routes: list[Route] = []  # those that /api/pages tells of

    def add_files(self, folder: Path) -> None:
        self.files |= {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in _TYPES}

    def add_page(self, path: str, pick: Callable[[web.Request], str], right: str, *, in_frame: bool = False) -> None:
        """Serve the file that `pick` names to a link with this right, and the unpaired page to any other."""

        async def handle(request: web.Request) -> web.Response:
            if right in self.rights(request):
                return self._file(request, pick(request), in_frame=in_frame)
            # An open page keeps quiet after a 403, by which someone ended its link on purpose. After this, it rings.
            has_run_out = right == WATCH and self.links.move.is_old_view(request.query.get("token", ""))
            return self._file(request, "unpaired.html", status=410 if has_run_out else 403)

        self._router.append(web.get(path, handle))

    def add_open_page(self, path: str, name: str) -> None:
        async def handle(request: web.Request) -> web.Response:
            return self._file(request, name)

        self.add_open_route(path, handle)

    def add_open_route(self, path: str, handler: Handler) -> None:
        """Serve this to anyone on the network, with no token, and in clear too."""
        self._router.append(web.get(path, handler))

    def add_route(self, method: str, path: str, right: str, handler: Handler) -> None:
        self._router.append(web.route(method, path, self._guarded(right, handler)))

    def add_socket(self, path: str, right: str, talk: Talk, has_room: Callable[[], bool] = lambda: True) -> None:
        async def handle(request: web.Request) -> web.StreamResponse:
            if len(self._connections) >= MOST_CONNECTIONS or not has_room():
                raise web.HTTPServiceUnavailable
            page = Connection(request)
            socket = await page.open()
            self._connections[page] = right
            try:
                await talk(page, request)
            except Exception:
                log.exception("A page's connection failed; it will reconnect.")
            finally:
                del self._connections[page]
            return socket

        self.add_route("GET", path, right, handle)

    def application(self) -> web.Application:
        application = web.Application(client_max_size=1024)
        application.add_routes(self._router)
        for method, path, right, handler in (*self.more_routes, ("GET", "/api/pages", WATCH, self._open_to)):
            application.router.add_route(method, path, self._guarded(right, handler))
        return application

    def rights(self, request: web.Request) -> set[str]:
        return self._judge()(request)

    async def settle(self) -> None:
        """Bring the links' files up to date. The server calls this once a second. Raises InputError."""
        await asyncio.to_thread(self.links.settle)

    def beat(self) -> None:
        """Show each page that its link lives, and drop those that were unpaired. The server calls this each second."""
        if not self._connections:
            return
        rights = self._judge()
        for page, right in self._connections.items():
            if right in rights(page.request):
                page.send(BEAT)
            else:
                page.cut()

    def close(self) -> None:
        for page in self._connections:
            page.cut()

    def _judge(self) -> Callable[[web.Request], set[str]]:
        """Return a function that gives a request's rights. The tokens are read once, for any number of requests."""
        move, pairing, own = self.links.move, self.links.pairing_token(), self.links.stored_tokens()

        def rights(request: web.Request) -> set[str]:
            offered = request.query.get("token", "")
            in_clear = not (request.secure or is_loopback(request.remote or ""))
            return move.rights(offered, rights_of(offered, pairing, own), in_clear=in_clear)

        return rights

    def _file(self, request: web.Request, name: str, *, status: int = 200, in_frame: bool = False) -> web.Response:
        host = request.host if re.fullmatch(r"[\w.:-]+", request.host, re.ASCII) else "localhost"
        return web.Response(
            body=self.files[name],
            status=status,
            content_type=_TYPES[Path(name).suffix],
            charset="utf-8",
            headers=_HEADERS | {"Content-Security-Policy": _POLICY.format(host, "self" if in_frame else "none")},
        )

    def _guarded(self, right: str, handler: Handler) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            origin = request.headers.get("Origin")  # Browsers send it where it matters; programs need only the token.
            is_ours = origin is None or origin.partition("://")[2].lower() == request.host.lower()
            if not (is_ours and right in self.rights(request)):
                raise web.HTTPForbidden
            response = await handler(request)
            if not response.prepared:
                response.headers.update(_HEADERS)
            return response

        return handle

    async def _open_to(self, request: web.Request) -> web.Response:
        """List the further addresses that this link may use."""
        rights = self.rights(request)
        return web.json_response([path for _, path, right, _ in self.more_routes if right in rights])

    async def _part(self, request: web.Request) -> web.Response:
        """Serve a script or a style. These need no token, as they are the same for everyone."""
        name = request.match_info["name"]
        if name in self.made and name not in self.files:
            self.files[name] = await asyncio.to_thread(self.made[name])
        if name not in self.files or name.endswith(".html"):
            raise web.HTTPNotFound
        return self._file(request, name)

    async def _media(self, request: web.Request) -> web.Response:
        """Serve a picture or a sound that the config names, and never as anything that a browser would run."""
        if self.rights(request).isdisjoint((PANEL, EDIT)):
            raise web.HTTPForbidden
        try:
            content, media_type = await asyncio.to_thread(self.media[f"media/{request.match_info['key']}"])
        except (KeyError, InputError):
            raise web.HTTPNotFound from None
        headers = _HEADERS | {"Content-Security-Policy": "sandbox; default-src 'none'", "Cache-Control": _KEPT_A_WHILE}
        return web.Response(body=content, content_type=media_type, headers=headers)
