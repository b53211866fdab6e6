"""Runs the web server on a thread of its own, and keeps its port, links and certificate in order."""

import asyncio
import contextlib
import errno
import logging
import threading
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.config.schema import PanelSettings
from p300d.errors import InputError
from p300d.files import reason
from p300d.media import media_url, read_media
from p300d.web.listener import Listener, Tls
from p300d.web.pairing import link
from p300d.web.site import Route, Site

_BEAT_S = 1.0
_LAST_WORDS_S = 0.05  # for what was sent just before stopping

# aiohttp quotes a malformed request in its log, token and all.
_unlogged = logging.Logger("p300d.unlogged")
_unlogged.disabled = True


class WebServer:
    """Serves a site. The tokens are read at each use, so that a renewed one takes effect at once."""

    def __init__(self, settings: PanelSettings, site: Site) -> None:
        self._settings, self._site, self.links = settings, site, site.links
        self._host, self.port = settings.address  # Port 0 gives way to the one that it gets.
        self.listening_trouble = ""  # why the pages cannot be served at their links
        self._tls = Tls(settings, site.links)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._stopping = asyncio.Event()
        self._tried = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), name="tablet", daemon=True)

    @property
    def url(self) -> str:
        """This is the panel's link. It holds the pairing token, so never log it."""
        return link(self._host, self.port, self.links.pairing_token(), secure=self.links.is_secure())

    @property
    def caregiver_url(self) -> str:
        return link(self._host, self.port, self.links.pairing_token(), secure=self.links.is_secure(), caregiver=True)

    def offer(self, files: Iterable[Path], folder: Path) -> None:
        """Set the pictures and sounds that the panel may ask for."""
        self._site.media = {media_url(file): partial(read_media, file, folder) for file in files}

    def add_routes(self, routes: Iterable[Route]) -> None:
        """Add routes that /api/pages tells of. Call this before the server starts."""
        self._site.more_routes += routes

    def stop(self) -> None:
        if self._thread.is_alive():
            self._soon(self._stopping.set)
            self._thread.join(5)

    def _start_serving(self) -> None:
        """Return once the port has been tried. One that cannot be had is tried again every second."""
        self._thread.start()
        self._tried.wait(5)

    def _soon(self, work: Callable[..., None], *arguments: object) -> None:
        if self._loop:
            with contextlib.suppress(RuntimeError):  # It may have stopped meanwhile.
                self._loop.call_soon_threadsafe(work, *arguments)

    async def _serve(self) -> None:
        self._loop = asyncio.get_running_loop()
        runner = web.AppRunner(
            self._site.application(), access_log=None, logger=_unlogged, keepalive_timeout=15, shutdown_timeout=0.5
        )
        await runner.setup()
        assert runner.server
        listener = Listener(runner.server, self._tls)
        try:
            await self._keep_up(listener)
            self._tried.set()
            await self._beat_until_stopped(listener)
            await asyncio.sleep(_LAST_WORDS_S)
        finally:
            await listener.close()
            self._site.close()
            await runner.cleanup()

    async def _beat_until_stopped(self, listener: Listener) -> None:
        """The upkeep runs beside the beats, or a wait for the disk or openssl would look like a dead link."""
        upkeep: asyncio.Task[None] | None = None
        while not self._stopping.is_set():
            self._site.beat()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), _BEAT_S)
            if not self._stopping.is_set() and (upkeep is None or upkeep.done()):
                upkeep = asyncio.create_task(self._keep_up(listener))
        if upkeep:
            await upkeep

    async def _keep_up(self, listener: Listener) -> None:
        """A certificate that cannot be had does not close the port, as a tablet may still be on a plain link."""
        with contextlib.suppress(InputError):  # The daemon reports a failing disk, and memory stands in for it.
            await self._site.settle()
        trouble = "" if listener.sockets else await self._listen(listener)
        if not trouble and self.links.is_secure():
            await self._tls.context()
            trouble = self._tls.trouble
        self.listening_trouble = trouble

    async def _listen(self, listener: Listener) -> str:
        """Open the port, and return what went wrong, or nothing."""
        try:
            await listener.open(self._host, self.port)
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                return f"Another program is using port {self.port}. Stop it, or change listen under [panel]."
            return f"Cannot serve the pages at {self._settings.listen}: {reason(error)}. Check listen under [panel]."
        self.port = listener.sockets[0].getsockname()[1]
        return ""
