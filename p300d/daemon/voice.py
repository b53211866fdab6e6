"""Decides where words are spoken: on the tablet, or on this device."""

from collections.abc import Callable
from functools import partial

from p300d.config.schema import Config
from p300d.daemon import errands
from p300d.engine.effects import Speak
from p300d.engine.events import Event, Fault
from p300d.media import read_media
from p300d.panel.link import PanelLink

_NO_TABLET_VOICE = (
    'The panel cannot speak "{}". Tap it, install that voice on it, or set speech = "auto" under [speller].'
)


class Voice:
    def __init__(self, link: PanelLink, tell: Callable[[Event], None]) -> None:
        self._link, self._tell = link, tell
        self._panel_spoke = False

    def speak(self, speech: Speak, config: Config) -> None:
        where, text = config.speller.speech, self._link.catalogue.say(speech.text)
        language = config.speller.language if speech.is_written else config.language
        voice, speed = config.speller.voice, config.speller.speed

        def elsewhere() -> None:
            aloud = partial(errands.speak, text, language, self._tell, voice, speed)
            if where == "tablet":
                self._tell(Fault("speech", _NO_TABLET_VOICE.format(language)))
            elif speech.sound:
                errands.play(partial(read_media, speech.sound, config.folder), aloud, self._tell)
            else:
                aloud()

        # Only a page that we serve ourselves can fetch a sound.
        sound = speech.sound if config.panel.kind == "tablet" else None
        is_for_panel = where == "tablet" or (where == "auto" and sound == speech.sound)
        if is_for_panel and self._link.say(text, language, sound, elsewhere, voice=voice, speed=speed):
            self._tell(Fault("speech", ""))
        elif where != "off":
            elsewhere()

    def follow(self, where: str) -> None:
        """A fault of this device's speech is over as soon as a panel takes the speaking on."""
        panel_speaks = where in ("auto", "tablet") and self._link.speaks
        if panel_speaks and not self._panel_spoke:
            self._tell(Fault("speech", ""))
        self._panel_spoke = panel_speaks
