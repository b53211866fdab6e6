"""Serves the links that the app hands out under Set up, each with its QR code."""

import asyncio
import contextlib
from typing import Any

from aiohttp import web

from p300d.config.values import is_loopback
from p300d.errors import InputError
from p300d.web.certificates import fingerprint
from p300d.web.links import Links
from p300d.web.move import Phase
from p300d.web.pairing import PANEL, WATCH


async def hand_out(links: Links, request: web.Request) -> web.Response:
    """An old link gets none of the new ones, even over HTTPS: whoever read it on the network could ask too."""
    move = links.move
    if move.phase is Phase.MOVING and not move.new_rights(request.query["token"]):
        return web.json_response({"is_old": True})
    host = request.url.host or ""  # by which this phone has reached us
    port = request.url.explicit_port or (443 if links.is_secure(host) else 80)
    if is_loopback(host) and not links.is_local():  # which would be of no use to a tablet
        host, port = "", 0
    return web.json_response(await asyncio.to_thread(_codes, links, host[:100], port))


def _codes(links: Links, host: str, port: int) -> dict[str, Any]:
    codes: dict[str, Any] = {right: _code(links.url(right, host, port)) for right in (PANEL, WATCH)}
    with contextlib.suppress(InputError):  # the server reports a certificate that it cannot have
        if authority := links.to_trust(host):
            codes["trust"] = _code(links.trust_url(host, port)) | {"fingerprint": fingerprint(authority)}
    return codes | {"is_exposed": links.is_exposed}


def _code(url: str) -> dict[str, Any]:
    import segno

    matrix = segno.make(url, micro=False, mask=2).matrix  # trying every mask is slow
    return {"url": url, "code": [list(row) for row in matrix]}
