"""Shows the demo to an onlooker: in the terminal, and on the tablet page."""

import queue
import time
from pathlib import Path
from typing import Self

from rich import box
from rich.console import Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from p300d.config.schema import PanelSettings
from p300d.daemon.pages.server import TabletServer
from p300d.engine.effects import Effect, Evidence
from p300d.engine.screen import Screen
from p300d.panel.link import PanelLink
from p300d.simulation.panel import SimulatedPanel
from p300d.simulation.person import Person

_MARKS = {"chose": "bold black on green", "failed": "bold black on yellow", "cue": "bold black on cyan"}


class Display:
    """Draws the panel in the terminal as it is lit, with the evidence for each cell."""

    def __init__(self, panel: SimulatedPanel, person: Person) -> None:
        self._panel, self._person = panel, person
        self._screen = Screen()
        self._posterior: list[float] = []

    def notice(self, effect: Effect) -> None:
        if isinstance(effect, Evidence):
            self._posterior = effect.posterior.tolist()
        elif isinstance(effect, Screen):
            self._posterior = self._posterior if effect.cells == self._screen.cells else []
            self._screen = effect

    def __rich__(self) -> RenderableType:
        screen = self._screen
        lit, until_s = self._panel.lit
        width = max(5, 60 // screen.columns - 3)
        grid = Table(box=box.ROUNDED, show_header=False, show_lines=screen.singly, title=screen.title)
        cells: list[RenderableType] = []
        for cell, item in enumerate(screen.cells):
            style = "bold black on white" if cell in lit and time.monotonic() < until_s else ""
            label = f"({item.label[: width - 2]})" if cell in screen.ring else item.label[:width]
            style = _MARKS.get(screen.state, style) if cell == screen.cell else style
            belief = self._posterior[cell] if cell < len(self._posterior) else 0.0
            bar = ProgressBar(1.0, belief, width, complete_style="cyan", finished_style="green")
            cells.append(Group(Text(label.center(width), style), bar if cell in screen.flashing else ""))
        for first in range(0, len(cells), screen.columns):
            grid.add_row(*cells[first : first + screen.columns])
        target = self._person.counted
        gaze = screen.cells[target].label if target is not None and target < len(screen.cells) else "nothing"
        lines = [
            f"The person counts {gaze}. Bars show the evidence, (brackets) a ring.",
            screen.fault or screen.note,
        ]
        return Group(grid, *map(Text, lines), Text("" if screen.text is None else f"> {screen.text}_", "bold"))


class Mirror:
    """Shows the panel on the tablet page. What the page reports is no evidence."""

    def __init__(self, state_dir: Path) -> None:
        self.server = TabletServer(state_dir, PanelSettings(listen="127.0.0.1:0"), None, panel=True)
        self._link = PanelLink(self.server.send)
        self._heard: queue.SimpleQueue[tuple[str, float]] = queue.SimpleQueue()

    def show(self, effect: Effect) -> None:
        self._link.carry_out(effect, time.monotonic())

    def turn(self) -> None:
        while not self._heard.empty():
            self._link.hear(*self._heard.get())
        self._link.tick(time.monotonic())

    def __enter__(self) -> Self:
        self.server.start(lambda line, arrival_s: self._heard.put((line, arrival_s)))
        return self

    def __exit__(self, *_: object) -> None:
        self.server.stop()
