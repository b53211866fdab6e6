"""Slow work that other programs do for the daemon: training a model, and speaking."""

import logging
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable

from p300d.engine.effects import Train
from p300d.engine.events import Event, Fault, Trained
from p300d.errors import InputError
from p300d.locale.voices import espeak_command

log = logging.getLogger(__name__)

_LONGEST_TRAINING_S = 80.0
_LONGEST_SPEECH_S = 300.0


def train(job: Train, tell: Callable[[Event], None]) -> None:
    def work() -> None:
        try:
            command = [sys.executable, "-P", "-m", "p300d.training.job"]  # -P: nothing from the working folder
            tell(pickle.loads(_run(command, pickle.dumps(job), _LONGEST_TRAINING_S)))
        except (OSError, subprocess.SubprocessError) as error:
            log.error(
                "Training failed: %s\n%s", error, (getattr(error, "stderr", None) or b"").decode(errors="replace")
            )
            tell(Trained(job.number, None, problem="Training stopped unexpectedly. See the log, and try again."))

    threading.Thread(target=work, name="training", daemon=True).start()


def speak(text: str, language: str, tell: Callable[[Event], None], voice: str = "", speed: int = 100) -> None:
    def work() -> None:
        try:  # on standard input, the text is never taken for an option, and shows in no list of processes
            _run(espeak_command(language, voice, speed), text.encode(errors="replace"), _LONGEST_SPEECH_S)
            tell(Fault("speech", ""))
        except (OSError, subprocess.SubprocessError):
            fix = f'Install espeak-ng and check its sound output, or give the tablet a voice for "{language}".'
            tell(Fault("speech", f"Cannot speak on this device. {fix}"))

    threading.Thread(target=work, name="speech", daemon=True).start()


def play(read: Callable[[], tuple[bytes, str]], otherwise: Callable[[], None], tell: Callable[[Event], None]) -> None:
    """`read` gives a sound and its media type."""

    def work() -> None:
        try:
            content, media_type = read()
            kind = media_type.removeprefix("audio/").replace("mpeg", "mp3")
            _run(["sox", "-q", "-t", kind, "-", "-d"], content, _LONGEST_SPEECH_S)
            tell(Fault("speech", ""))
        except (InputError, OSError, subprocess.SubprocessError):
            log.warning("Cannot play a sound on this device, so its words are spoken. Is sox installed?")
            otherwise()

    threading.Thread(target=work, name="speech", daemon=True).start()


def _run(command: list[str], content: bytes, timeout_s: float) -> bytes:
    return subprocess.run(command, input=content, capture_output=True, timeout=timeout_s, check=True).stdout
