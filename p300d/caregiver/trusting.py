"""Serves the page that leads a phone to trust the authority. It comes before HTTPS works, so it takes no token."""

import asyncio
from functools import partial
from pathlib import Path

from aiohttp import web

from p300d.caregiver.sentences import LANGUAGES, translations
from p300d.errors import InputError
from p300d.web.site import Site


def join(site: Site) -> None:
    """Add the trust page, and the app's files and words, which it needs even where only the panel is served."""
    site.add_files(Path(__file__).with_name("page"))
    site.made |= {f"{language}.json": partial(translations, language) for language in LANGUAGES}
    one_at_a_time = asyncio.Lock()  # Anyone may ask, and each answer starts openssl.

    async def give_authority(_: web.Request) -> web.Response:
        """Send the authority's certificate with the content type that makes an iPad offer to install it."""
        try:
            async with one_at_a_time:
                authority = await asyncio.to_thread(site.links.to_trust)
        except InputError:  # Its words name our folders, so they are not passed on.
            raise web.HTTPServiceUnavailable from None
        if not authority:
            raise web.HTTPNotFound
        return web.Response(body=authority.encode(), content_type="application/x-x509-ca-cert")

    site.add_open_page("/trust", "trust.html")
    site.add_open_route("/trust/p300d.crt", give_authority)
