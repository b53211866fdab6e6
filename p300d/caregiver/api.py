"""The app's addresses. Whatever takes more than a moment goes to the worker."""

import asyncio
import json
import logging
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from aiohttp import web

from p300d.panel.tablet.pairing import EDIT, PANEL, WATCH
from p300d.panel.tablet.site import Route

log = logging.getLogger(__name__)

_MB = 2**20
_LIMITS_BYTES = {
    "edit": _MB // 8,
    "undo": 1,
    "picture": 25 * _MB,
    "sound": 10 * _MB,
    "writing": 8 * _MB,
    "boards": 50 * _MB,
}
_LONGEST_UPLOAD_S = _LONGEST_WORK_S = 180.0
_MOST_WAITING = 4
_WORKER = ("nice", "-n", "10", sys.executable, "-P", "-m", "p300d.caregiver.worker")

Reading = Callable[[], object]  # gives JSON at once


class Api:
    """`on_saved` gets the new config's pictures and sounds, on another thread."""

    def __init__(
        self,
        config_path: Path,
        state_dir: Path,
        tokens: Callable[[], Mapping[str, str]],
        on_saved: Callable[[Sequence[Path]], None],
    ) -> None:
        self._job = {"path": str(config_path.absolute()), "state_dir": str(state_dir)}
        self._tokens, self._on_saved = tokens, on_saved
        self._one_at_a_time, self._waiting = asyncio.Lock(), 0

    def routes(self, *, history: Reading, traces: Reading, heard: Reading) -> list[Route]:
        return [
            ("GET", "/api/history", WATCH, partial(_read, history)),
            ("GET", "/api/traces", EDIT, partial(_read, traces)),
            ("GET", "/api/heard", EDIT, partial(_read, heard)),
            ("GET", "/api/links", EDIT, self._links),
            *(("GET", f"/api/{task}", EDIT, partial(self._work, task)) for task in ("config", "devices")),
            *(("POST", f"/api/{task}", EDIT, partial(self._work, task)) for task in _LIMITS_BYTES),
        ]

    async def _links(self, request: web.Request) -> web.Response:
        """At the address by which this phone has reached us."""
        import segno

        links = {}
        for right, page in ((PANEL, ""), (WATCH, "caregiver")):
            url = f"{request.scheme}://{request.host[:100]}/{page}?token={self._tokens()[right]}"
            code = await asyncio.to_thread(segno.make, url, micro=False, mask=2)  # trying every mask is slow
            links[right] = {"url": url, "code": [list(row) for row in code.matrix]}
        return web.json_response(links)

    async def _work(self, task: str, request: web.Request) -> web.Response:
        if self._waiting >= _MOST_WAITING:
            return _refusal(503, "p300d is busy with other changes. Try again in a moment.")
        self._waiting += 1
        try:
            with tempfile.TemporaryFile() as sent:
                job = self._job | {"task": task, "revision": request.query.get("revision", "")}
                sent.write(json.dumps(job).encode() + b"\n")
                if not await asyncio.wait_for(_receive(request, sent, _LIMITS_BYTES.get(task, 0)), _LONGEST_UPLOAD_S):
                    return _refusal(413, f"That is over the limit of {_LIMITS_BYTES.get(task, 0) / _MB:.2g} MB.")
                async with self._one_at_a_time:
                    status, answer = await asyncio.to_thread(self._run_worker, sent)
        except (OSError, subprocess.SubprocessError) as error:  # its own words may quote what was sent
            log.error("A request of the caregiver's app (%s) failed: %s", task, type(error).__name__)
            return _refusal(500, "That did not work, and may not have been saved. Reload the page.")
        finally:
            self._waiting -= 1
        return web.Response(body=answer, status=status, content_type="application/json")

    def _run_worker(self, sent: IO[bytes]) -> tuple[int, bytes]:
        sent.flush()
        sent.seek(0)
        done = subprocess.run(_WORKER, stdin=sent, capture_output=True, timeout=_LONGEST_WORK_S, check=True)
        for_us, _, answer = done.stdout.partition(b"\n")
        outcome = json.loads(for_us)
        if outcome["media"] is not None:  # here, so that it happens even if the phone has gone meanwhile
            self._on_saved([Path(file) for file in outcome["media"]])
        return outcome["status"], answer


async def _receive(request: web.Request, into: IO[bytes], limit_bytes: int) -> bool:
    """False if it is too large."""
    size_bytes = 0
    async for chunk in request.content.iter_chunked(2**16):
        size_bytes += len(chunk)
        if max(size_bytes, request.content_length or 0) > limit_bytes:
            return False
        await asyncio.to_thread(into.write, chunk)
    return True


async def _read(reading: Reading, _: web.Request) -> web.Response:
    return web.json_response(reading())


def _refusal(status: int, words: str) -> web.Response:
    return web.json_response({"errors": [{"field": "", "words": words}]}, status=status)
