"""Turns a wireless button's messages into motions of the first and the second switch. It has no clock and no I/O.

Where Zigbee2MQTT has not listed a button's words, a `press` that no release or hold follows counts only after
`_DOUBT_S`. Before it counts, home/button.py sends itself an echo through the broker, to make sure that a stall is not
holding the release up. It listens on a connection of its own, which is never dropped for being slow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from p300d.devices.button_families import Family, Role, family_of, inputs_in, role_of
from p300d.devices.button_messages import Dialect, Messages, Said

Motion = Literal["down", "up", "press", "hold"]

_DOUBT_S = 1.2  # Hue's button has told of a release or a hold by then.
_GESTURE_S = 3.0  # The word that ends a short gesture comes within this time of the word that began it.
_SAME_CALL_S = 3.0  # A pendant says SOS in a burst, and Hue repeats a hold about once a second.
_RELEASE_LOST_S = 30.0
_MOST_WORDS = 200


class Move(NamedTuple):
    motion: Motion
    at_s: float  # when it began
    is_second: bool = False


class Wiring(NamedTuple):
    """These are the settings of [switch] that bear on reading a button."""

    input: str = ""
    second_input: str = ""
    help_after_s: float = 3.0


class _Down(NamedTuple):
    at_s: float
    clock_s: float | None = None  # by the device's own clock


@dataclass
class _Switch:
    is_second: bool
    downs: dict[frozenset[str], _Down] = field(default_factory=dict)  # by the inputs that are down
    began_s: float | None = None  # of a gesture that has not been named yet
    is_in_doubt: bool = False  # whether silence would make a press of that
    called_s: float = -math.inf


class Reader:
    """Reads what one connection brings. `complain` gets words for the log."""

    def __init__(self, topic: str, complain: Callable[[str], None] = lambda words: None) -> None:
        self.wiring = Wiring()
        self.announced: frozenset[str] = frozenset()  # the device's words, if Zigbee2MQTT lists them
        self._messages, self._complain = Messages(topic), complain
        self._heard: dict[Dialect, set[str]] = {}
        self._switches = (_Switch(is_second=False), _Switch(is_second=True))
        self._sends_releases, self._sos_s = False, -math.inf

    def moves(self, payload: bytes, now_s: float) -> list[Move]:
        return [move for said in self._messages.words(payload, now_s) for move in self._take(said, now_s - said.age_s)]

    def note_gap(self) -> None:
        """Messages may have been lost, so silence after a gesture's first word no longer shows that it was no hold."""
        self._messages.note_gap()
        for switch in self._switches:
            switch.is_in_doubt = False

    def is_doubt_over(self, now_s: float) -> bool:
        return bool(self._doubted(now_s))

    def presses_by(self, heard_until_s: float) -> list[Move]:
        """Return the presses that silence has confirmed. Every message up to that time must have been read."""
        presses = []
        for switch, began_s in self._doubted(heard_until_s):
            switch.began_s, switch.is_in_doubt = None, False
            presses.append(Move("press", began_s, switch.is_second))
        return presses

    def _doubted(self, now_s: float) -> list[tuple[_Switch, float]]:
        begun = [(each, each.began_s) for each in self._switches if each.is_in_doubt and each.began_s is not None]
        return [(switch, began_s) for switch, began_s in begun if now_s - began_s >= _DOUBT_S]

    def _family(self, said: Said) -> Family:
        if self.announced and said.dialect == "zigbee":
            return family_of(said.dialect, self.announced, is_announced=True)
        heard = self._heard.setdefault(said.dialect, set())
        if len(heard) < _MOST_WORDS:
            heard.add(said.word)
        return family_of(said.dialect, heard | {said.word}, is_announced=False)

    def _take(self, said: Said, at_s: float) -> list[Move]:
        family = self._family(said)
        role = role_of(said.word, family)
        self._sends_releases |= "release" in said.word
        if role is None:
            self._complain(f"Ignored {said.word[:40]!r}: it is no word for a press.")
        if role is None or role == "echo":
            return []
        if role == "sos":
            if at_s - self._sos_s < _SAME_CALL_S:
                return []
            self._sos_s = at_s
            return [Move("hold", at_s)]
        inputs = inputs_in(said.input or (said.word if family.words_name_inputs else ""))
        return [
            Move(motion, began_s, switch.is_second)
            for switch in self._switches_for(inputs, role)
            for motion, began_s in self._work(switch, role, inputs, _Down(at_s, said.clock_s), family)
        ]

    def _switches_for(self, inputs: frozenset[str], role: Role) -> list[_Switch]:
        first, second = self._switches
        if not self.wiring.input or inputs & inputs_in(self.wiring.input):
            is_second_let_go = role == "up" and any(inputs & each for each in second.downs)
            return [first, second] if is_second_let_go else [first]
        if inputs & inputs_in(self.wiring.second_input):
            return [second]
        # Some rockers have one release for all their keys.
        return [switch for switch in self._switches if switch.downs] if role == "up" and not inputs else []

    def _work(
        self, switch: _Switch, role: Role, inputs: frozenset[str], now: _Down, family: Family
    ) -> list[tuple[Motion, float]]:
        began_s, switch.began_s, switch.is_in_doubt = switch.began_s, None, False
        if role in ("begins", "may_begin"):
            if role == "begins" and began_s is not None:
                self._complain("A press began and never ended, so it chose nothing. Update the button's firmware.")
            switch.began_s, switch.is_in_doubt = now.at_s, role == "may_begin"
            # A second word of this kind shows that the first was no hold.
            is_confirmed = role == "may_begin" and began_s is not None and now.at_s - began_s < _DOUBT_S
            return [("press", began_s)] if is_confirmed and began_s is not None else []
        if role == "down":
            switch.downs[inputs] = now
            return [("down", now.at_s)]
        if role == "up":
            return self._let_go(switch, inputs, now, began_s)
        if role == "stays":
            return self._stay(switch, inputs, now.at_s, began_s)
        if began_s is None or now.at_s - began_s > _GESTURE_S:
            began_s = now.at_s - family.delays_s.get(role, 0.0)
        return [("hold" if role == "hold" else "press", began_s)]

    def _stay(
        self, switch: _Switch, inputs: frozenset[str], at_s: float, began_s: float | None
    ) -> list[tuple[Motion, float]]:
        """The engine may time a hold only if its start is known and its release will come. Any other calls at once."""
        if began_s is not None and self._sends_releases:
            switch.downs[inputs] = _Down(began_s)
            return [("down", began_s)]
        if began_s is None and inputs in switch.downs:
            return []
        is_a_repeat, switch.called_s = began_s is None and at_s - switch.called_s < _SAME_CALL_S, at_s
        return [] if is_a_repeat else [("hold", at_s if began_s is None else began_s)]

    def _let_go(
        self, switch: _Switch, inputs: frozenset[str], now: _Down, began_s: float | None
    ) -> list[tuple[Motion, float]]:
        down = switch.downs.get(inputs)
        switch.called_s = -math.inf
        switch.downs = {
            others: since
            for others, since in switch.downs.items()
            if inputs and others and not inputs & others and now.at_s - since.at_s < _RELEASE_LOST_S
        }
        if switch.downs:  # Another key is still held, and that may be a call.
            return []
        if began_s is not None:
            return [("down", began_s), ("up", now.at_s)]
        if down and down.clock_s and now.clock_s:
            lasted_s = now.clock_s - down.clock_s
            if now.at_s - down.at_s < self.wiring.help_after_s <= lasted_s:  # The first edge was held up on its way.
                return [("hold", now.at_s - lasted_s), ("up", now.at_s)]
        return [("up", now.at_s)]
