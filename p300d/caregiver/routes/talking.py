"""Serves the routes by which a caregiver writes to the person, and by which a page hears this device's voice."""

import asyncio
import subprocess
from collections.abc import Callable

from aiohttp import web

from p300d.caregiver.routes.presses import Answer, Presses, refused
from p300d.language.alphabets import ALPHABETS
from p300d.locale.voices import FASTEST, SLOWEST, espeak_command
from p300d.web.pairing import EDIT, PANEL, WATCH
from p300d.web.site import Route

_LONGEST_NOTICE_BYTES = 2**14
_MOST_PRESSES_KEPT = 200
_LONGEST_WORK_S = 10.0


class Talking:
    def __init__(self, on_notice: Callable[[bytes], bool]) -> None:
        self._on_notice, self._presses = on_notice, Presses(_MOST_PRESSES_KEPT)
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
                    timeout=_LONGEST_WORK_S,
                    check=True,
                )
        except (OSError, subprocess.SubprocessError):
            raise web.HTTPServiceUnavailable from None
        return web.Response(body=done.stdout, content_type="audio/wav")
