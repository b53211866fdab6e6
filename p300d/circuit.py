"""The circuit joins the engine to the panel protocol and the signal check. The daemon and the simulator share it."""

from collections.abc import Callable, Iterable

from p300d.amplifier.clock import SampleBlock
from p300d.amplifier.quality import UNUSABLE, SignalQuality
from p300d.engine.effects import Effect
from p300d.engine.engine import Engine
from p300d.engine.events import Event, QualityChanged, Samples, Tick
from p300d.panel.link import PanelLink


class Circuit:
    """It has no I/O or clock. Every effect goes to the panel link, and then to `carry_out`."""

    def __init__(
        self, engine: Engine, link: PanelLink, quality: SignalQuality, carry_out: Callable[[Effect], None]
    ) -> None:
        self._engine, self._link, self._quality, self._carry_out = engine, link, quality, carry_out

    @property
    def tick_s(self) -> float:
        """`tick` is wanted again after this time, which is shorter while a ring steps or a panel's clock is found."""
        return 0.05 if self._link.is_hurried else 0.2

    def handle(self, events: Iterable[Event], now_s: float) -> None:
        for event in events:
            for effect in self._engine.handle(event, now_s):
                self._link.carry_out(effect, now_s)
                self._carry_out(effect)

    def take(self, block: SampleBlock, now_s: float) -> None:
        if words := self._quality.push(block.samples_uv):
            unusable = frozenset(channel for channel, word in words.items() if word in UNUSABLE)
            self.handle([QualityChanged(words, unusable)], now_s)
        self.handle([Samples(block.times_s, block.samples_uv, block.continuous)], now_s)

    def hear(self, line: str, arrival_s: float, now_s: float) -> None:
        self.handle(self._link.hear(line, arrival_s), now_s)

    def tick(self, now_s: float) -> None:
        self.handle([*self._link.tick(now_s), Tick(self._link.heard_until_s)], now_s)
