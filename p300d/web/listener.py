"""Serves HTTP and HTTPS on one port, told apart by the first byte. Links of either kind name the same port.

The TLS certificate is the server's own, kept in date and good for its address, or else the config's.
"""

import asyncio
import contextlib
import logging
import math
import socket
import ssl
import time
from collections.abc import Callable, Coroutine
from typing import Any

from p300d.config.schema import PanelSettings
from p300d.errors import InputError
from p300d.files import reason
from p300d.web.authority import Authority
from p300d.web.certificates import Terms, serving_context
from p300d.web.links import Links

log = logging.getLogger(__name__)

_HANDSHAKE = b"\x16"  # Every TLS client begins with this byte, and no HTTP method does.
_FIRST_BYTE_WITHIN_S = 15.0
_REST_S = 0.1  # after a failed accept, as when no file can be opened
_TRIED_AGAIN_AFTER_S = 5.0
_MOST_ADDRESSES_KEPT = 8  # fewer than a certificate holds


class Tls:
    """Holds the TLS context, on the server's event loop. Once it has one, it goes on with that whatever fails."""

    def __init__(self, settings: PanelSettings, links: Links) -> None:
        self._settings, self._links, self._authority = settings, links, links.authority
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
        """Give the context for a connection that came in at this address of ours, or None to refuse it."""
        if not self._links.is_secure():
            return None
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


class Listener:
    """Accepts connections on the server's event loop, and starts TLS for those that ask for it."""

    def __init__(self, protocol: Callable[[], asyncio.BaseProtocol], tls: Tls) -> None:
        self._protocol, self._tls = protocol, tls
        self._tasks: set[asyncio.Task[None]] = set()
        self.sockets: list[socket.socket] = []

    async def open(self, host: str, port: int) -> None:
        """asyncio binds each address of the host. Its own accepting would take the first byte from the handshake."""
        async with await asyncio.get_running_loop().create_server(
            self._protocol, host, port, start_serving=False
        ) as bound:
            self.sockets = [each.dup() for each in bound.sockets]
        for listening in self.sockets:
            listening.listen()
            self._begin(self._accept(listening))

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for listening in self.sockets:
            listening.close()

    def _begin(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    async def _accept(self, listening: socket.socket) -> None:
        while True:
            try:
                client, _ = await asyncio.get_running_loop().sock_accept(listening)
            except OSError:
                await asyncio.sleep(_REST_S)
            else:
                self._begin(self._hand_on(client))

    async def _hand_on(self, client: socket.socket) -> None:
        with contextlib.suppress(OSError), client:  # A phone that does not trust us yet breaks off the handshake.
            is_tls = await _first_byte(client) == _HANDSHAKE
            context = await self._tls.context(client.getsockname()[0]) if is_tls else None
            if context or not is_tls:
                await asyncio.get_running_loop().connect_accepted_socket(self._protocol, client.dup(), ssl=context)


async def _first_byte(client: socket.socket) -> bytes:
    """Wait for a client's first byte, and leave it in the socket to be read."""
    loop, has_come = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(client, has_come.set)
    try:
        await asyncio.wait_for(has_come.wait(), _FIRST_BYTE_WITHIN_S)
    finally:
        loop.remove_reader(client)
    return client.recv(1, socket.MSG_PEEK)
