"""Serves the routes that reach into the room: a notice to the person, this device's voice, and "Try it"."""

import asyncio
import json
import subprocess
import time
from collections.abc import Callable

from aiohttp import web

from p300d.caregiver.editing.facts import digest
from p300d.caregiver.routes.presses import Answer, Presses, refused
from p300d.caregiver.sentences import errors, sentence
from p300d.config.schema import Config
from p300d.language.alphabets import ALPHABETS
from p300d.locale.voices import FASTEST, SLOWEST, espeak_command
from p300d.menus import Item
from p300d.web.pairing import EDIT, PANEL, WATCH
from p300d.web.site import Route

_LONGEST_NOTICE_BYTES = 2**14
_MOST_NOTICES_KEPT = 200
_LONGEST_SYNTHESIS_S = 10.0
_HOLDS_S = 3.0  # a page asks until it is answered, and a door must not open once they have walked away
_MOST_TRIES_KEPT = 16
_REFUSED = {"unsafe": "unsafe lock", "unsent": "no devices"}


class Talking:
    def __init__(self, on_notice: Callable[[bytes], bool]) -> None:
        self._on_notice, self._presses = on_notice, Presses(_MOST_NOTICES_KEPT)
        self._one_at_a_time = asyncio.Lock()

    @property
    def routes(self) -> list[Route]:
        voices = [("GET", path, right, self._voice) for path, right in (("/voice", PANEL), ("/api/voice", EDIT))]
        return [("POST", "/api/notice", WATCH, self._notice), *voices]

    async def _notice(self, request: web.Request) -> web.Response:
        sent = await request.clone(client_max_size=_LONGEST_NOTICE_BYTES).read()

        async def take() -> Answer:
            return (200, b"{}") if self._on_notice(sent) else refused(429, "no notice")

        return await self._presses.answer(request, take)

    async def _voice(self, request: web.Request) -> web.Response:
        text, language, voice, speed = (request.query.get(key, "") for key in ("text", "language", "voice", "speed"))
        if language not in ALPHABETS or speed not in map(str, range(SLOWEST, FASTEST + 1)):
            raise web.HTTPBadRequest
        command = ["nice", *espeak_command(language, voice, int(speed)), "--stdout"]
        try:
            async with self._one_at_a_time:
                done = await asyncio.to_thread(
                    subprocess.run,
                    command,
                    input=text.encode(errors="replace"),
                    capture_output=True,
                    timeout=_LONGEST_SYNTHESIS_S,
                    check=True,
                )
        except (OSError, subprocess.SubprocessError):
            raise web.HTTPServiceUnavailable from None
        return web.Response(body=done.stdout, content_type="audio/wav")


class TryingOut:
    def __init__(self, in_use: Callable[[], Config], send: Callable[[Item], str]) -> None:
        """`send` blocks, and gives the outcome."""
        self._in_use, self._send = in_use, send
        self._presses, self._began_s = Presses(_MOST_TRIES_KEPT), time.monotonic()

    async def handle(self, request: web.Request) -> web.Response:
        """Send a device's item once. `asked` is a time of our clock, and `was` its fact as the page showed it."""
        try:
            wanted, asked_s = await request.json(), float(request.query["asked"])
            items = self._in_use().menus.get(wanted["menu"], ())
            item = next((item for item in items if item.commands and digest(item) == wanted["was"]), None)
        except (ValueError, LookupError, TypeError):
            raise web.HTTPBadRequest from None

        async def carry_out() -> Answer:
            if not self._began_s <= asked_s <= time.monotonic():
                return refused(409, "restarted")
            if time.monotonic() - asked_s > _HOLDS_S:
                return refused(409, "late")
            if item is None:
                return refused(409, "not in use")
            outcome = await asyncio.to_thread(self._send, item)
            if outcome in _REFUSED:
                return refused(409, _REFUSED[outcome])
            return 200, json.dumps({"outcome": outcome}).encode()

        return await self._presses.answer(request, carry_out)


async def refuse(_: web.Request) -> web.Response:
    """Refuse a request that would reach the real room from `p300d try`."""
    return web.json_response(errors(sentence("only trying")), status=409)
