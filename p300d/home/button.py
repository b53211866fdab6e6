"""A wireless button as the person's switch: which of its messages are a press or a hold."""

import logging
import re
from collections.abc import Callable
from typing import Literal

from p300d.home.broker import BrokerLink
from p300d.home.complaints import Complaint

log = logging.getLogger(__name__)

Motion = Literal["down", "up", "press", "hold"]

# Zigbee2MQTT and Tasmota name an "action", old Zigbee2MQTT a "click", and Shelly an "event", each at its own depth.
_NAMED = re.compile(r'"(?:action|click|event)"\s*:\s*"([^"]*)"', re.IGNORECASE)
_COUNT = re.compile(r'"event_cnt"\s*:\s*(\d+)')
# The first that fits. A button's number or name may stand before or after the word, as in "1_single".
_WORDS: dict[Motion, str] = {
    "up": r"up|btn_up|.*released?(_.*)?",
    "down": r"down|btn_down|.*initial_press|(on|off|up|down)_press",
    "hold": r"l|brightness_move_(up|down)|(.*_)?(hold|held|long)(_.*)?",
    "press": r"s+|on|(.*_)?(single|double|triple|short|click|press|pressed|push|toggle)(_.*)?",
}
_ENDINGS = ("", "off", "clear", "brightness_stop")  # of what has been told already


class Button:
    """`on_motion` is called on the broker's thread. A retained message never gets here."""

    def __init__(self, link: BrokerLink, on_motion: Callable[[Motion], None]) -> None:
        self._link, self._on_motion = link, on_motion
        self._topic, self._count, self._tells_edges = "", "", False
        self._unknown_word = Complaint(log)

    def follow(self, topic: str) -> None:
        """Empty for none."""
        if topic == self._topic:
            return
        if self._topic:
            self._link.unsubscribe(self._topic, self._hear)
        self._topic, self._count, self._tells_edges = topic, "", False
        if topic:
            self._link.subscribe(topic, self._hear)

    def _hear(self, payload: bytes) -> None:
        text = payload.decode(errors="replace").strip().lower()
        if count := _COUNT.search(text):  # an older Shelly repeats its last event, so only a new number is a press
            is_news, self._count = self._count not in ("", count[1]), count[1]
            if not is_news:
                return
        for word in dict.fromkeys(_NAMED.findall(text) if text.startswith("{") else [text]):
            motion = next((motion for motion, words in _WORDS.items() if re.fullmatch(words, word[:60])), None)
            self._tells_edges |= motion == "down"
            if motion is None and word not in _ENDINGS:
                self._unknown_word.make(f"Ignored {word[:40]!r} on {self._topic}: it is no word for a press.")
            elif motion and not (self._tells_edges and motion in ("press", "hold")):  # which only sum up its edges
                self._on_motion(motion)
