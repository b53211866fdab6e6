"""Serves HTTP and HTTPS on one port, told apart by the first byte. Links of either kind name the same port."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

_HANDSHAKE = b"\x16"  # Every TLS client begins with this byte, and no HTTP method does.
_FIRST_BYTE_WITHIN_S = 15.0
_REST_S = 0.1  # after a failed accept, as when no file can be opened

ContextFor = Callable[[str], Awaitable[ssl.SSLContext | None]]  # by our own address; None refuses


class Listener:
    """Accepts connections on the server's event loop, and starts TLS for those that ask for it."""

    def __init__(self, protocol: Callable[[], asyncio.BaseProtocol], context_for: ContextFor) -> None:
        self._protocol, self._context_for = protocol, context_for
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
            context = await self._context_for(client.getsockname()[0]) if is_tls else None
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
