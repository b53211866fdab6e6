"""Listens for what devices report of themselves."""

from collections.abc import Callable
from functools import partial

from p300d.devices.reports import read
from p300d.home.broker import BrokerLink
from p300d.menus import Clue, Menus, all_items

_Source = tuple[str, str, tuple[Clue, ...]]  # a topic, the `state_topic` of a device that it tells of, and how


class StateListener:
    """`on_report` gets a Device's `state_topic` and its state, on the broker's thread. No device is asked anything."""

    def __init__(self, link: BrokerLink, on_report: Callable[[str, str | None], None]) -> None:
        self._link, self._on_report = link, on_report
        self._callbacks: dict[_Source, Callable[[bytes], None]] = {}
        self.heard: dict[str, bool] = {}  # by state topic: False where it was last said to be out of reach

    def follow(self, menus: Menus) -> None:
        """Follow the menus' devices. Unchanged ones are left alone, as the broker would repeat every retained state."""
        wanted = _sources(menus, self._link.prefix)
        if set(wanted) == self._callbacks.keys():
            return
        # Presence is asked for anew, and last, so that a retained "offline" has the last word over a retained state.
        for source in [each for each in self._callbacks if _tells_presence(each) or each not in wanted]:
            self._link.unsubscribe(source[0], self._callbacks.pop(source))
        for source in sorted(wanted, key=_tells_presence):
            if source not in self._callbacks:
                self._callbacks[source] = partial(self._hear, *source)
                self._link.subscribe(source[0], self._callbacks[source], retained=True)

    def _hear(self, topic: str, state_topic: str, clues: tuple[Clue, ...], payload: bytes) -> None:
        report = read(clues, payload)
        is_its_own_topic = topic.removeprefix(self._link.prefix) == state_topic.partition("#")[0]
        if report is not None or is_its_own_topic:  # other topics also carry news of other things
            self.heard[state_topic] = report != "offline"
            self._on_report(state_topic, None if report == "offline" else report or "")


def _sources(menus: Menus, prefix: str) -> dict[_Source, None]:
    """Return the topics on which the menus' devices report, in order and each once."""
    listed = [(each.device, each.for_entity) for item in all_items(menus) for each in item.commands if each.device]
    # One device is read in one way, and an item that shows it to be a cover knows best.
    listed.sort(key=lambda pair: pair[0].kind == "cover")
    sources: dict[_Source, None] = {}
    for name, (device, for_entity) in {pair[0].state_topic: pair for pair in listed}.items():
        for topic in (clue.topic for clue in device.clues):
            clues = tuple(clue for clue in device.clues if clue.topic == topic)
            sources[(prefix if for_entity else "") + topic, name, clues] = None
    return sources


def _tells_presence(source: _Source) -> bool:
    return all(clue.tells == "presence" for clue in source[2])
