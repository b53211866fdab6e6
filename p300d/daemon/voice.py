"""Decides where words are spoken: on the tablet, or on this device."""

from collections.abc import Callable

from p300d.daemon import errands
from p300d.engine.events import Event, Fault
from p300d.panel.link import PanelLink

_NO_TABLET_VOICE = 'The panel cannot speak. Tap it once, install a voice on it, or set speech = "auto" under [speller].'


class Voice:
    def __init__(self, link: PanelLink, tell: Callable[[Event], None]) -> None:
        self._link, self._tell = link, tell
        self._panel_spoke = False

    def speak(self, text: str, language: str, where: str) -> None:
        if where in ("auto", "tablet") and self._link.say(text, language):
            self._tell(Fault("speech", ""))
        elif where in ("auto", "device"):
            errands.speak(text, language, self._tell)
        elif where == "tablet":
            self._tell(Fault("speech", _NO_TABLET_VOICE))

    def follow(self, where: str) -> None:
        """A fault of this device's speech is over as soon as a panel takes the speaking on."""
        panel_speaks = where in ("auto", "tablet") and self._link.speaks
        if panel_speaks and not self._panel_spoke:
            self._tell(Fault("speech", ""))
        self._panel_spoke = panel_speaks
