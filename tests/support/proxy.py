"""A TCP proxy on loopback that fails as networks do."""

import contextlib
import select
import socket
import threading


class Proxy:
    """Stalled, it reads nothing and closes nothing; resumed, it passes on what is still waiting, however late.

    Like a network, and unlike a proxy with a buffer of its own, it loses what waits on a connection that was reset.
    """

    def __init__(self, target_port):
        self._target_port = target_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        self.connections = 0  # accepted so far
        self.resets = 0  # by clients, during stalls
        self.stalled = False
        self._trigger = None
        self._peers = {}
        self._clients = set()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def stall(self, at=None):
        """Now, or just before the first bytes from a client that hold `at`."""
        with self._lock:
            self._trigger, self.stalled = at, at is None

    def resume(self):
        with self._lock:
            self._trigger, self.stalled = None, False

    def cut(self):
        """Closes every connection. New ones are accepted."""
        with self._lock:
            while self._peers:
                self._drop(next(iter(self._peers)))

    def _run(self):
        while not self._closing.is_set():
            with self._lock:
                watched = [self._listener, *([] if self.stalled else self._peers)]
            try:
                ready = select.select(watched, [], [], 0.01)[0]
            except (OSError, ValueError):  # cut meanwhile
                continue
            with self._lock:
                for client in list(self._clients) if self.stalled or ready else ():
                    if client.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                        self.resets += self.stalled
                        self._drop(client)
                for end in ready:
                    if end is self._listener:
                        self._accept()
                    elif end in self._peers and not self.stalled:
                        self._forward(end)

    def _accept(self):
        client, _ = self._listener.accept()
        self.connections += 1
        try:
            server = socket.create_connection(("127.0.0.1", self._target_port))
        except OSError:
            client.close()
            return
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._peers |= {client: server, server: client}
        self._clients.add(client)

    def _forward(self, end):
        with contextlib.suppress(OSError):
            data = end.recv(65536, socket.MSG_PEEK)
            if self._trigger and end in self._clients and self._trigger in data:
                self.stalled = True
                return
            if data:
                self._peers[end].sendall(end.recv(len(data)))
                return
        self._drop(end)

    def _drop(self, end):
        for each in (end, self._peers[end]):
            del self._peers[each]
            self._clients.discard(each)
            each.close()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._thread.join()
        self.cut()
        self._listener.close()
