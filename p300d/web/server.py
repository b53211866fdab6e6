"""The web server's thread."""

import asyncio
import contextlib
import errno
import logging
import ssl
import threading
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.config.schema import PanelSettings
from p300d.errors import InputError
from p300d.files import reason
from p300d.media import media_url, read_media
from p300d.web.links import Links
from p300d.web.listener import Listener
from p300d.web.move import Move, Phase
from p300d.web.pairing import link
from p300d.web.site import Route, Site
from p300d.web.tls import Tls

BEAT_S = 1.0
_LAST_WORDS_S = 0.05  # for what was sent just before stopping

# aiohttp quotes a malformed request in its log, token and all.
_unlogged = logging.Logger("p300d.unlogged")
_unlogged.disabled = True


class WebServer:
    """`token` is asked again and again, so that a renewed one takes effect at once."""

    def __init__(self, settings: PanelSettings, token: Callable[[], str], site: Site) -> None:
        self.settings, self._token, self._site = settings, token, site
        self._host, self._port = settings.address
        self._listening_trouble = ""
        self._tls = Tls(settings, None)
        site.without_links = Move(Phase.SECURE if settings.certificate else Phase.PLAIN)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._stopping = asyncio.Event()
        self._tried = threading.Event()
        self._thread = threading.Thread(target=self._run, name="tablet", daemon=True)

    @property
    def listening_trouble(self) -> str:
        """Why the pages cannot be served at their links, or nothing."""
        return self._listening_trouble

    @property
    def port(self) -> int:
        """The one that it got, where any would do."""
        return self._port

    def start(self) -> None:
        """Returns once the port has been tried. One that cannot be had is tried again every second."""
        self._loop = asyncio.new_event_loop()
        self._thread.start()
        self._tried.wait(5)

    def offer(self, files: Iterable[Path], folder: Path) -> None:
        """The pictures and sounds that the panel may ask for."""
        self._site.media = {media_url(file): partial(read_media, file, folder) for file in files}

    def extend(self, links: Links, routes: Iterable[Route] = ()) -> None:
        """Before `start`. Without `links` there is only the one token, and HTTPS only by the config's certificate."""
        self._site.links, self._site.more_routes = links, list(routes)
        self._tls = Tls(self.settings, links.authority)

    def stop(self) -> None:
        if self._thread.is_alive():
            self._soon(self._stopping.set)
            self._thread.join(5)

    def _link(self, *, caregiver: bool) -> str:
        return link(self._host, self._port, self._token(), secure=self._has_secure_links, caregiver=caregiver)

    @property
    def _has_secure_links(self) -> bool:
        return self._site.links.is_secure() if self._site.links else bool(self.settings.certificate)

    def _soon(self, work: Callable[..., None], *arguments: str) -> None:
        if self._loop:
            with contextlib.suppress(RuntimeError):  # stopped meanwhile
                self._loop.call_soon_threadsafe(work, *arguments)

    def _run(self) -> None:
        loop = self._loop
        assert loop
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        runner = web.AppRunner(
            self._site.application(), access_log=None, logger=_unlogged, keepalive_timeout=15, shutdown_timeout=0.5
        )
        await runner.setup()
        assert runner.server
        listener = Listener(runner.server, self._context_for)
        try:
            await self._look_round(listener)
            self._tried.set()
            await self._beat_until_stopped(listener)
            await asyncio.sleep(_LAST_WORDS_S)
        finally:
            await listener.close()
            self._site.close()
            await runner.cleanup()

    async def _beat_until_stopped(self, listener: Listener) -> None:
        """Looking round may wait for the disk or for openssl, and no page is to take that for a dead link."""
        looking: asyncio.Task[None] | None = None
        while not self._stopping.is_set():
            self._site.beat()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), BEAT_S)
            if not self._stopping.is_set() and (looking is None or looking.done()):
                looking = asyncio.create_task(self._look_round(listener))
        if looking:
            await looking

    async def _look_round(self, listener: Listener) -> None:
        """A certificate that cannot be had does not close the port, as a tablet may still be on a plain link."""
        with contextlib.suppress(InputError):  # the daemon reports a failing disk, and what is in memory stands in
            await self._site.settle()
        trouble = "" if listener.sockets else await self._listen(listener)
        if not trouble and self._has_secure_links:
            await self._tls.context()
            trouble = self._tls.trouble
        self._listening_trouble = trouble

    async def _listen(self, listener: Listener) -> str:
        """What went wrong, or nothing."""
        try:
            await listener.open(self._host, self._port)
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                return f"Another program is using port {self._port}. Stop it, or change listen under [panel]."
            return f"Cannot serve the pages at {self.settings.listen}: {reason(error)}. Check listen under [panel]."
        self._port = listener.sockets[0].getsockname()[1]
        return ""

    async def _context_for(self, address: str) -> ssl.SSLContext | None:
        return await self._tls.context(address) if self._has_secure_links else None
