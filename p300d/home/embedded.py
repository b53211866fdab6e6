"""The broker for homes that have none: amqtt, on a thread of its own."""

import asyncio
import errno
import hmac
import logging
import socket
import threading
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker
from amqtt.plugins.base import BaseAuthPlugin

from p300d.config.schema import MqttSettings
from p300d.files import reason
from p300d.home.connection import BrokerError

PACKET_LIMIT_BYTES = 4 * 2**20  # Zigbee2MQTT's list of devices is the largest that homes send
MOST_CLIENTS = 200
_STOP_S = 1.0


class Login(BaseAuthPlugin):  # type: ignore[misc]
    """One user name and password, or none at all."""

    @dataclass
    class Config:
        username: str = ""
        password: str = ""

    async def authenticate(self, *, session: Any) -> bool:
        if not self.config.username:
            return True
        offered = (session.password or "").encode()
        return hmac.compare_digest(offered, self.config.password.encode()) and session.username == self.config.username


class _LimitedReader(StreamReaderAdapter):  # type: ignore[misc]
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        super().__init__(reader)
        self._transport = writer.transport

    async def read(self, n: int = -1) -> Any:
        if n > PACKET_LIMIT_BYTES:
            self._transport.abort()
            raise ConnectionResetError
        return await super().read(n)


class _Broker(Broker):  # type: ignore[misc]
    def __init__(self, login: dict[str, str]) -> None:
        listeners = {"default": {"type": "external"}}  # left to itself, amqtt listens on every interface
        super().__init__({"listeners": listeners, "plugins": {f"{__name__}.Login": login}})
        self.writers: set[asyncio.StreamWriter] = set()

    async def add_subscription(self, subscription: tuple[str, int], session: Any) -> Any:
        # amqtt raises a message to its subscriber's QoS, and would then keep a command for a device that is away.
        return await super().add_subscription((subscription[0], 0), session)

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.writers.add(writer)
        try:
            if len(self.writers) <= MOST_CLIENTS:
                writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                await self.external_connected(_LimitedReader(reader, writer), StreamWriterAdapter(writer), "default")
        except (Exception, asyncio.CancelledError):  # whatever a client sends, it costs only that client's connection
            pass
        finally:
            self.writers.discard(writer)
            writer.transport.abort()


class EmbeddedBroker:
    """Serves from its construction, which raises BrokerError, until `stop`."""

    def __init__(self, settings: MqttSettings) -> None:
        for name in ("amqtt", "transitions"):  # amqtt's log quotes packets, with passwords and written text
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        login = {"username": settings.username, "password": settings.secret() if settings.username else ""}
        if settings.username and not login["password"]:
            raise BrokerError("The built-in MQTT broker has a user name but no password. Give it one under [mqtt].")
        listener = _listen(*settings.listen_address)
        started: Future[None] = Future()
        self._stopping: Future[None] = Future()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(listener, login, started)), name="embedded broker", daemon=True
        )
        self._thread.start()
        started.result()

    def stop(self) -> None:
        self._stopping.set_result(None)
        self._thread.join(2 * _STOP_S)

    async def _serve(self, listener: socket.socket, login: dict[str, str], started: Future[None]) -> None:
        with listener:
            try:
                broker = _Broker(login)
                await broker.start()
                server = await asyncio.start_server(broker.serve, sock=listener)
            except Exception as error:
                started.set_exception(error)
                return
            started.set_result(None)
            await asyncio.wrap_future(self._stopping)
            server.close()
        await asyncio.sleep(0.05)  # lets our goodbye reach the subscribers
        for writer in list(broker.writers):
            writer.transport.abort()
        await asyncio.wait([asyncio.create_task(broker.shutdown())], timeout=_STOP_S)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BrokerError(
                f"The built-in MQTT broker cannot start: port {port} is in use. If a broker already runs here, set "
                f'[mqtt] broker = "localhost:{port}"; otherwise choose another port in [mqtt] listen.'
            ) from None
        raise BrokerError(
            f"The built-in MQTT broker cannot listen on {host}:{port}: {reason(error)}. Check [mqtt] listen."
        ) from None
