"""The web server's thread."""

import asyncio
import contextlib
import errno
import logging
import ssl
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.config.schema import PanelSettings
from p300d.files import reason
from p300d.media import media_url, read_media
from p300d.web.pairing import link
from p300d.web.site import Route, Site

BEAT_S = 1.0
_LAST_WORDS_S = 0.05  # for what was sent just before stopping

# aiohttp quotes a malformed request in its log, token and all.
_unlogged = logging.Logger("p300d.unlogged")
_unlogged.disabled = True


class WebServer:
    """`token` is asked again and again, so that a renewed one takes effect at once."""

    def __init__(self, settings: PanelSettings, token: Callable[[], str], site: Site) -> None:
        self._settings, self._token, self._site = settings, token, site
        self._host, self._port = settings.address
        self._listening_trouble = ""
        self._loop: asyncio.AbstractEventLoop | None = None
        self._stopping = asyncio.Event()
        self._tried = threading.Event()
        self._thread = threading.Thread(target=self._run, name="tablet", daemon=True)

    @property
    def listening_trouble(self) -> str:
        """Why no page can be served, or nothing."""
        return self._listening_trouble

    def start(self) -> None:
        """Returns once the port has been tried. One that cannot be had is tried again every second."""
        self._loop = asyncio.new_event_loop()
        self._thread.start()
        self._tried.wait(5)

    def offer(self, files: Iterable[Path], folder: Path) -> None:
        """The pictures and sounds that the panel may ask for."""
        self._site.media = {media_url(file): partial(read_media, file, folder) for file in files}

    def extend(self, own_tokens: Callable[[], Mapping[str, str]], routes: Iterable[Route] = ()) -> None:
        """Before `start`. `own_tokens` gives a token for each right."""
        self._site.own_tokens, self._site.more_routes = own_tokens, list(routes)

    def stop(self) -> None:
        if self._thread.is_alive():
            self._soon(self._stopping.set)
            self._thread.join(5)

    def _link(self, *, caregiver: bool) -> str:
        return link(self._host, self._port, self._token(), secure=bool(self._settings.certificate), caregiver=caregiver)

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
        try:
            while not self._stopping.is_set():
                if not runner.sites:
                    self._listening_trouble = await self._listen(runner)
                    self._tried.set()
                self._site.beat()
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(self._stopping.wait(), BEAT_S)
            await asyncio.sleep(_LAST_WORDS_S)
        finally:
            self._site.close()
            await runner.cleanup()

    async def _listen(self, runner: web.AppRunner) -> str:
        """What went wrong, or nothing."""
        try:
            context = self._tls()
        except OSError as error:
            why = "they are no matching PEM files" if isinstance(error, ssl.SSLError) else reason(error)
            return f"The panel's certificate and key cannot be used: {why}. Check both under [panel]."
        site = web.TCPSite(runner, self._host, self._port, ssl_context=context)
        try:
            await site.start()
        except (OSError, ValueError) as error:
            await site.stop()
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                return f"Another program is using port {self._port}. Stop it, or change listen under [panel]."
            return f"Cannot serve the pages at {self._settings.listen}: {reason(error)}. Check listen under [panel]."
        self._port = runner.addresses[0][1]
        return ""

    def _tls(self) -> ssl.SSLContext | None:
        if not self._settings.certificate:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._settings.certificate, self._settings.key, password="")  # never prompt for one
        return context
