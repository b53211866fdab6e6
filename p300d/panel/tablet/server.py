"""The web server's thread, and the Transport that the daemon sees."""

import asyncio
import contextlib
import errno
import json
import logging
import ssl
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.config.schema import PanelSettings
from p300d.files import reason
from p300d.media import media_url, read_media
from p300d.panel.tablet.pairing import link
from p300d.panel.tablet.seat import Seat
from p300d.panel.tablet.site import Route, Site
from p300d.panel.transport import Hear

BEAT_S = 1.0
_LAST_WORDS_S = 0.05  # for what was sent just before stopping
NO_TABLET = 'No tablet is connected. Open the panel on it: its code is under Set up in the app, or from "p300d pair".'

# aiohttp quotes a malformed request in its log, token and all.
_unlogged = logging.Logger("p300d.unlogged")
_unlogged.disabled = True


class TabletServer:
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
        self._settings = settings
        self._host, self._port = settings.address
        self._token = token if callable(token) else lambda: token
        self._hear: Hear = lambda line, arrival_s: None
        self._seat = Seat(lambda line, arrival_s: self._hear(line, arrival_s)) if panel else None
        self._site = Site(self._token, self._seat, on_control)
        self._listening_trouble = ""
        self._loop: asyncio.AbstractEventLoop | None = None
        self._stopping = asyncio.Event()
        self._tried = threading.Event()
        self._thread = threading.Thread(target=self._run, name="tablet", daemon=True)

    @property
    def url(self) -> str:
        """The panel's link, or the caregiver view's where there is no panel. It holds the token: never log it."""
        return self._link(caregiver=self._seat is None)

    @property
    def caregiver_url(self) -> str:
        return self._link(caregiver=True)

    @property
    def listening_trouble(self) -> str:
        """Why no page can be served, or nothing."""
        return self._listening_trouble

    @property
    def trouble(self) -> str:
        return self._listening_trouble or (NO_TABLET if self._seat and not self._seat.holder else "")

    def start(self, hear: Hear | None = None) -> None:
        """Returns once the port has been tried. One that cannot be had is tried again every second."""
        self._hear = hear or self._hear
        self._loop = asyncio.new_event_loop()
        self._thread.start()
        self._tried.wait(5)

    def send(self, line: str) -> None:
        if self._seat and self._seat.holder:
            self._soon(self._seat.send, line)

    @property
    def views(self) -> Mapping[str, int]:
        """How many caregiver views are `open`, and how many of those are `muted`."""
        return self._site.views

    def offer(self, files: Iterable[Path], folder: Path) -> None:
        """The pictures and sounds that the panel may ask for."""
        self._site.media = {media_url(file): partial(read_media, file, folder) for file in files}

    def extend(self, own_tokens: Callable[[], Mapping[str, str]], routes: Iterable[Route] = ()) -> None:
        """Before `start`. `own_tokens` gives a token for each right."""
        self._site.own_tokens, self._site.more_routes = own_tokens, list(routes)

    def alive(self) -> None:
        """Once this has been called, it must be called every second, or the caregiver views are cut off."""
        self._site.alive_s = time.monotonic()

    def status(
        self,
        status: Mapping[str, object],
        recent: Sequence[Mapping[str, object]],
        messages: Sequence[Mapping[str, object]] = (),
    ) -> None:
        """What the caregiver view shows. `recent` holds the last commands, as {"time", "label", "ok"}."""
        report = json.dumps({"status": status, "recent": list(recent), "messages": list(messages)})
        if self._loop:
            self._soon(self._site.report, report)
        else:
            self._site.report(report)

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
