"""The open pages of the app: what they are told, and what they press."""

import json
import math
import secrets
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from aiohttp import web

from p300d import controls
from p300d.caregiver import words
from p300d.caregiver.routes.presses import Answer, Presses
from p300d.caregiver.sentences import errors, sentence, told
from p300d.web.connection import BEAT, Connection
from p300d.web.pairing import EDIT, WATCH
from p300d.web.site import MOST_CONNECTIONS, Site

SILENCE_S = 30.0
_HUNG_S = 3.0
_MOST_PRESSES_KEPT = 500


def codes_of(status: Mapping[str, Any]) -> dict[str, Any]:
    """For each sentence of the status that the page cannot make from its other fields."""
    calibration = status.get("calibration") or {}
    outcome = "running" if calibration.get("running") else "undone" if calibration.get("changed") else "unchanged"
    return {
        "faults": {source: told(said, source, "fault") for source, said in status.get("faults", {}).items()},
        "choose_why": status.get("choose_why") and told(status["choose_why"], "choose_why"),
        "calibration": told(calibration.get("words", ""), f"calibration {outcome}") if calibration else None,
    }


def _may_give(word: str, site: Site, request: web.Request) -> bool:
    return (EDIT if word in controls.FOR_THE_APP_ALONE else WATCH) in site.rights(request)


class Watchers:
    """It lives on the site's event loop, but `views` and `alive_s` are for any thread."""

    def __init__(self, on_control: Callable[[str], None]) -> None:
        self._on_control = on_control
        self._pages: dict[Connection, bool] = {}  # whether each asked for `about`
        self._muted: set[Connection] = set()
        self._presses, self._run = Presses(_MOST_PRESSES_KEPT), secrets.token_hex(4)
        self._report, self._about = "", dict[str, Any](call=0)
        self._question: object = None
        self._call: object = None  # the reason of the one that stands
        self.views = {"open": 0, "muted": 0}
        self.alive_s = math.inf

    def join(self, site: Site) -> None:
        """After the panel's files, in which the preview is drawn."""
        site.add_files(Path(__file__).with_name("page"))
        site.files["preview.html"] = site.files["panel.html"].replace(b"panel.js", b"preview.js")
        site.made |= {f"{language}.json": partial(words.table, language) for language in words.LANGUAGES}
        site.add_page("/caregiver", "caregiver.html", WATCH)
        site.add_page("/preview", "preview.html", EDIT, in_frame=True)
        site.add_route("POST", "/api/press", WATCH, partial(self._press, site))
        site.add_socket("/socket/caregiver", WATCH, partial(self._serve, site), self._has_room)

    def report(self, report: str, codes: Mapping[str, Any] | None = None) -> None:
        """What the pages show from now on, as JSON, and `codes_of` its status."""
        if report == self._report:
            return
        status = json.loads(report)["status"]
        if (question := status.get("question")) != self._question:
            self._question, self._about["answered_s"] = question, time.monotonic()
        call = (status.get("reason") or "") if status.get("help") else None
        self._about["call"] += call not in (None, self._call)
        self._call = call
        self._report, self._about["codes"] = report, codes
        for page in self._pages:
            self._tell(page)

    def drop_silent(self) -> None:
        for page in self._pages:
            if self._is_stale or time.monotonic() - page.heard_s > SILENCE_S:
                page.cut()

    def _tell(self, page: Connection) -> None:
        if self._report and self._pages[page]:
            page.send(json.dumps(json.loads(self._report) | {"about": self._about | self._clock}))
        else:
            page.send(self._report or BEAT)

    async def _serve(self, site: Site, page: Connection, request: web.Request) -> None:
        self._pages[page] = "about" in request.query
        self._count_views()
        self._tell(page)
        try:
            async for word in page.messages():
                if controls.is_control(word) and _may_give(word, site, request):
                    self._on_control(word)
                elif word == "clock":
                    page.send(json.dumps(self._clock))
                elif word in ("muted", "audible"):
                    self._muted = self._muted | {page} if word == "muted" else self._muted - {page}
                    self._count_views()
        finally:
            del self._pages[page]
            self._muted -= {page}
            self._count_views()

    async def _press(self, site: Site, request: web.Request) -> web.Response:
        """A control word, which holds only `until` that time of our clock: a late pause would be one unasked."""
        word = (await request.read()).decode(errors="replace")
        try:
            until_s = float(request.query["until"])
        except (KeyError, ValueError):
            raise web.HTTPBadRequest from None
        if not controls.is_control(word):
            raise web.HTTPBadRequest
        if not _may_give(word, site, request):
            raise web.HTTPForbidden

        async def carry_out() -> Answer:
            if why_not := self._refusal(word, request.query, until_s):
                return 410, json.dumps(errors(sentence(why_not))).encode()
            self._on_control(word)
            return 200, b"{}"

        return await self._presses.answer(request, carry_out)

    def _refusal(self, word: str, query: Mapping[str, str], until_s: float) -> str:
        """The code of why a press no longer means what it did."""
        if query.get("run") != self._run:
            return "restarted"
        if self._is_stale or not time.monotonic() <= until_s:
            return "late"
        has_not_seen_the_call = self._call is not None and query.get("call") not in (None, str(self._about["call"]))
        return "called again" if has_not_seen_the_call and controls.coming_in(word) else ""

    def _count_views(self) -> None:
        self.views = {"open": len(self._pages), "muted": len(self._muted)}

    def _has_room(self) -> bool:
        """Half of all connections are kept for the panel."""
        return len(self._pages) < MOST_CONNECTIONS // 2 and not self._is_stale

    @property
    def _clock(self) -> dict[str, Any]:
        return {"run": self._run, "now_s": time.monotonic()}

    @property
    def _is_stale(self) -> bool:
        """The daemon's main loop hangs. A page must then hear nothing, so that it sounds."""
        return time.monotonic() - self.alive_s > _HUNG_S
