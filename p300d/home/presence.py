"""Finds out who holds our name on the broker. Each daemon publishes a random token, and hears its own and others'."""

import math

BEAT_EVERY_S = 2.0
GONE_AFTER_S = 5.0
DEAF_AFTER_S = 2.75  # longer than a stalled link lasts, so that a stall is not mistaken for a refusal


class Presence:
    """Watches one connection for a namesake's token, and for the echo of our own."""

    def __init__(self, name: str, token: bytes) -> None:
        self._name = name
        self.token = token
        self._beat_s = self._twin_s = -math.inf
        self._unheard_since_s = math.inf

    def beat_is_due(self, now_s: float) -> bool:
        """Say whether it is time to publish the token, which the caller must then do."""
        if now_s - self._beat_s < BEAT_EVERY_S:
            return False
        self._beat_s = now_s
        self._unheard_since_s = min(self._unheard_since_s, now_s)
        return True

    def heard(self, token: bytes, now_s: float) -> None:
        if token == self.token:
            self._unheard_since_s = math.inf
            return
        if now_s - self._twin_s > GONE_AFTER_S:
            self._beat_s = -math.inf  # tell the newcomer at once
        self._twin_s = now_s

    def fault(self, now_s: float) -> str:
        if now_s - self._twin_s <= GONE_AFTER_S:
            return f'Another p300d on this broker is also named "{self._name}". Give each its own name in its config.'
        if now_s - self._unheard_since_s > DEAF_AFTER_S:
            return forbidden(f"p300d/{self._name}/#")
        return ""


def forbidden(topic: str) -> str:
    return f"The MQTT broker does not pass on {topic}. In its access list, let this user read and write that topic."
