"""One page's WebSocket, which can be written to without waiting."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator

from aiohttp import WSMsgType, web

LONGEST_MESSAGE_BYTES = 4096  # from a page; a longer one ends the connection
_MOST_WAITING = 256  # messages to a page that has stopped reading
# Our own beat lets each end tell a dead link from a quiet daemon. A WebSocket ping would not do: scripts cannot see
# it, and a browser answers it for a frozen page.
BEAT = "beat"
_LAST_WORD_S = 0.2


class Connection:
    def __init__(self, request: web.Request) -> None:
        self.token = request.query["token"]
        self.heard_s = time.monotonic()
        self.request = request
        self._socket = web.WebSocketResponse(max_msg_size=LONGEST_MESSAGE_BYTES, compress=False, timeout=1)
        self._waiting: asyncio.Queue[str] = asyncio.Queue(_MOST_WAITING)

    async def open(self) -> web.WebSocketResponse:
        await self._socket.prepare(self.request)
        return self._socket

    def send(self, message: str) -> None:
        try:
            self._waiting.put_nowait(message)
        except asyncio.QueueFull:
            self.cut()

    def cut(self) -> None:
        """End the connection at once: a polite close would wait for a page that may be gone."""
        if transport := self.request.transport:
            transport.abort()

    def dismiss(self, why: str) -> None:
        """End the connection, once a page that is still there has had time to hear why."""
        self.send(why)
        asyncio.get_running_loop().call_later(_LAST_WORD_S, self.cut)

    async def refuse(self, why: str) -> None:
        with contextlib.suppress(ConnectionError):
            await self._socket.send_str(why)
            await self._socket.close()

    async def messages(self) -> AsyncIterator[str]:
        """Yield what the page says, until the connection ends. Meanwhile, what was sent goes out."""
        writing = asyncio.create_task(self._write())
        try:
            async for message in self._socket:
                if message.type is WSMsgType.TEXT:
                    self.heard_s = time.monotonic()
                    if message.data != BEAT:
                        yield message.data
        finally:
            writing.cancel()

    async def _write(self) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                message = await self._waiting.get()
                await self._socket.send_frame(message.encode(errors="replace"), WSMsgType.TEXT)
