"""Picks the server's TLS certificate: its own, kept in date and good for its address, or else the config's."""

import asyncio
import logging
import math
import ssl
import time

from p300d.config.schema import PanelSettings
from p300d.errors import InputError
from p300d.files import reason
from p300d.web.authority import Authority
from p300d.web.certificates import Terms, serving_context

log = logging.getLogger(__name__)

_TRIED_AGAIN_AFTER_S = 5.0
_MOST_ADDRESSES_KEPT = 8  # fewer than a certificate holds


class Tls:
    """Holds the TLS context, on the server's event loop. Once it has one, it goes on with that whatever fails."""

    def __init__(self, settings: PanelSettings, authority: Authority | None) -> None:
        self._settings, self._authority = settings, authority
        self._context: ssl.SSLContext | None = None
        self._terms: Terms | None = None
        self._written_ns = 0  # A command may add a name to the certificate too.
        self._addresses: list[str] = []  # those that the authority has been asked for, the latest first
        self._failure, self._failed_s = "", -math.inf
        self._one_at_a_time = asyncio.Lock()

    @property
    def trouble(self) -> str:
        """Say why HTTPS cannot be served, or nothing."""
        return "" if self._context else self._failure

    async def context(self, address: str = "127.0.0.1") -> ssl.SSLContext | None:
        """Give the context for a connection that came in at this address of ours."""
        async with self._one_at_a_time:
            if self._is_stale(address) and time.monotonic() - self._failed_s >= _TRIED_AGAIN_AFTER_S:
                await asyncio.to_thread(self._refresh, address)
        return self._context

    def _is_stale(self, address: str) -> bool:
        if self._authority is None:
            return self._context is None
        if self._terms is None or self._terms.is_due or self._written_ns != _written_ns(self._authority):
            return True
        return address not in (*self._addresses, *self._terms.hosts)

    def _refresh(self, address: str) -> None:
        failure = ""
        try:
            if self._authority:
                addresses = [*dict.fromkeys([address, *self._addresses])][:_MOST_ADDRESSES_KEPT]
                self._terms, self._addresses = self._authority.certify(*addresses), addresses
                self._written_ns = _written_ns(self._authority)
        except InputError as error:
            failure = str(error)
        try:
            if certificate := self._authority.certificate if self._authority else self._settings.certificate:
                self._context = serving_context(certificate, None if self._authority else self._settings.key)
        except OSError as error:
            why = "they are no matching PEM files" if isinstance(error, ssl.SSLError) else reason(error)
            failure = failure or f"The panel's certificate and key cannot be used: {why}. Check both under [panel]."
        if failure and failure != self._failure:
            log.warning("%s", failure)
        self._failure, self._failed_s = failure, time.monotonic() if failure and self._authority else -math.inf


def _written_ns(authority: Authority) -> int:
    try:
        return authority.certificate.stat().st_mtime_ns
    except OSError:
        return 0
