"""A broker that can stop or stall either way, and paho's client as the daemon's own connections use it."""

import socket
from itertools import count
from types import SimpleNamespace

from tests.promises.agenda import Wire

_ACCEPTED = SimpleNamespace(is_failure=False)


class Broker:
    def __init__(self, room):
        self.room, self.clients, self.retained = room, [], {}
        self.listeners = []  # of the devices, which no stall of the daemon's link holds up

    def publish(self, topic, payload, retain=False):
        if "broker stopped" in self.room.faults:
            return
        if retain:
            self.retained[topic] = payload
        for client in self.clients:
            if topic in client.topics:
                client.answer("on_message", SimpleNamespace(topic=topic, payload=payload, retain=False))
        for listener in self.listeners:
            listener(topic, payload)

    def drop_all(self):
        for client in list(self.clients):
            client.hang_up()

    def drop_silent(self):
        for client in list(self.clients):
            if self.room.agenda.lived_s - client.heard_s > 1.5 * client.keepalive_s:
                client.hang_up()


class _Socket(socket.socket):
    """Closing it resets the connection, so what was still on its way is lost."""

    def __init__(self, on_close):
        self._on_close = on_close

    def setsockopt(self, *_):
        pass

    def close(self):
        self._on_close()


class Client:
    def __init__(self, broker, wake):
        room = broker.room
        self.topics, self.heard_s, self.keepalive_s = set(), room.agenda.lived_s, 0
        self._broker, self._wake, self._numbers, self._unread = broker, wake, count(1), []
        self._socket = _Socket(self.reset)
        self._out = Wire(room.agenda, self._arrive, lambda: room.has("broker stalled", "broker deaf"))
        self._back = Wire(room.agenda, self._come, lambda: room.has("broker stalled", "broker mute", "computer frozen"))

    def connect(self, host, port, keepalive_s):
        if "broker stopped" in self._broker.room.faults:
            raise ConnectionRefusedError
        self.keepalive_s = keepalive_s
        self._broker.clients.append(self)
        self._out.send(self.answer, "on_connect", None, _ACCEPTED, None)

    def publish(self, topic, payload, qos, retain):
        self._out.send(self._broker.publish, topic, payload, retain)

    def subscribe(self, topics):
        self._out.send(self._subscribe, [topic for topic, _ in topics], number := next(self._numbers))
        return 0, number

    def unsubscribe(self, topic):
        self._out.send(self.answer, "on_unsubscribe", number := next(self._numbers))
        return 0, number

    def loop_read(self):
        unread, self._unread = self._unread, []
        for callback, arguments in unread:
            if callback is None:
                self._socket = None
            elif hasattr(self, callback):
                getattr(self, callback)(self, None, *arguments)

    def socket(self):
        return self._socket

    def want_write(self):
        return False

    def will_set(self, *_, **__):
        pass

    def answer(self, callback, *arguments):
        self._back.send(callback, arguments)

    def hang_up(self):
        """End the connection from the broker's side."""
        self._broker.clients.remove(self)
        self._out.cut()
        self.answer(None)

    def reset(self):
        if self in self._broker.clients:
            self.hang_up()
        self._back.cut()

    def _arrive(self, work, *arguments):
        self.heard_s = self._broker.room.agenda.lived_s
        work(*arguments)

    def _come(self, callback, arguments):
        self._unread.append((callback, arguments))
        self._wake()

    def _subscribe(self, topics, number):
        self.topics.update(topics)
        self.answer("on_subscribe", number)
        for topic in topics:
            if payload := self._broker.retained.get(topic):
                self.answer("on_message", SimpleNamespace(topic=topic, payload=payload, retain=True))
