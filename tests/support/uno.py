"""The LED panel's real firmware on a simulated Uno, with LEDs wired as docs/led-panel.md says."""

import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

from tests.support.waiting import wait_until

FIRMWARE = Path(__file__).parents[2] / "deploy" / "firmware"
_SIGNALS = {"buzzer": 10, "fault": 11, "done": 12}
_PERSISTENCE_S = 0.001  # pulses closer than this are one light: a matrix is scanned


def build(folder):
    """Compiles both firmwares and the simulator into `folder`."""
    for panel in ("single", "matrix"):
        subprocess.run(["make", "-s", "-C", FIRMWARE, f"PANEL={panel}", f"BUILD={folder}"], check=True)
    source = Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-O2", "-Wall", "-o", folder / "uno", source, "-lsimavr"], check=True)
    return folder


@dataclass
class Spell:
    """A time for which one light was on."""

    light: int | str  # an LED's number, row by row, or a signal's name
    start_s: float
    end_s: float | None = None


class Uno:
    """`on_spell` is called as each begins. The board is off until its `port` is opened.

    An `unhurried` one falls behind on a busy host, where the other races to catch up, and so finds its orders late.
    """

    def __init__(self, built, panel, on_spell=None, unhurried=False):
        self.spells = []
        self.starts_s = []
        self.port = None
        self._command = [built / "uno", built / f"{panel}.elf", *["unhurried"] * unhurried]
        self._matrix = panel == "matrix"
        self._on_spell = on_spell
        self._reader = threading.Thread(target=self._read, daemon=True)

    def press_reset(self):
        self._order("r")

    def set_switch(self, *closed, second=False):
        """Several, for contacts that bounce."""
        letters = "".join("d" if each else "u" for each in closed)
        self._order(letters.upper() if second else letters)

    def _order(self, letters):
        self._process.stdin.write(letters)
        self._process.stdin.flush()

    def spells_of(self, light):
        return [spell for spell in list(self.spells) if spell.light == light]

    def _conducting(self, high, low):
        lights = {name for name, pin in _SIGNALS.items() if high >> pin & 1}
        if not self._matrix:
            return lights | {led for led in range(8) if high >> 2 + led & 1}
        rows = [row for row in range(6) if high >> 2 + row & 1]
        return lights | {6 * row + column for row in rows for column in range(6) if low >> 16 + column & 1}

    def _read(self):
        latest, lit = {}, set()
        for line in self._process.stdout:
            match line.split():
                case ["port", name]:
                    self.port = name
                case [time_s, "start"]:
                    self.starts_s.append(float(time_s))
                case [time_s, "pins", high, low]:
                    before, lit = lit, self._conducting(int(high, 16), int(low, 16))
                    for light in before - lit:
                        latest[light].end_s = float(time_s)
                    for light in lit - before:
                        if light in latest and float(time_s) - latest[light].end_s < _PERSISTENCE_S:
                            latest[light].end_s = None
                            continue
                        latest[light] = Spell(light, float(time_s))
                        self.spells.append(latest[light])
                        if self._on_spell:
                            self._on_spell(latest[light])

    def __enter__(self):
        self._process = subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._reader.start()
        wait_until(lambda: self.port, what="the simulated Uno's port")
        return self

    def __exit__(self, *_):
        self._process.stdin.close()
        self._reader.join()
        self._process.stdout.close()
        assert self._process.wait() == 0, "the firmware crashed"
