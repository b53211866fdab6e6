"""Gives the person speech output: on the tablet, or else on this device, by espeak-ng or a recorded sound."""

import logging
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path

from p300d.config.schema import Config
from p300d.engine.effects import Speak
from p300d.engine.events import Event, Fault
from p300d.errors import InputError
from p300d.locale.voices import espeak_command
from p300d.media import read_media
from p300d.panel.link import PanelLink

log = logging.getLogger(__name__)

_LONGEST_SPEECH_S = 300.0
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
            if where == "tablet":
                self._tell(Fault("speech", _NO_TABLET_VOICE.format(language)))
            else:
                threading.Thread(target=on_this_device, name="speech", daemon=True).start()

        def on_this_device() -> None:
            has_played = speech.sound and _play(speech.sound, config.folder)
            self._tell(Fault("speech", "" if has_played else synthesise(text, language, voice, speed)))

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


def synthesise(text: str, language: str, voice: str, speed: int) -> str:
    """Speak through espeak-ng, and return the words of the fault if that fails."""
    try:  # On standard input, the text is never taken for an option, and shows in no list of processes.
        _run(espeak_command(language, voice, speed), text.encode(errors="replace"))
    except (OSError, subprocess.SubprocessError):
        fix = f'Install espeak-ng and check its sound output, or give the tablet a voice for "{language}".'
        return f"Cannot speak on this device. {fix}"
    return ""


def _play(sound: Path, folder: Path) -> bool:
    try:
        content, media_type = read_media(sound, folder)
        _run(["sox", "-q", "-t", media_type.removeprefix("audio/").replace("mpeg", "mp3"), "-", "-d"], content)
    except (InputError, OSError, subprocess.SubprocessError):
        log.warning("Cannot play a sound on this device, so its words are spoken. Is sox installed?")
        return False
    return True


def _run(command: list[str], content: bytes) -> None:
    subprocess.run(command, input=content, capture_output=True, timeout=_LONGEST_SPEECH_S, check=True)
