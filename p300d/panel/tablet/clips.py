"""Prepares the audio of the spoken presentation, with espeak-ng. A browser's own speech starts too unevenly."""

import io
import math
import re
import subprocess
import wave
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError
from p300d.language.alphabets import ALPHABETS
from p300d.locale.voices import USUAL_WPM

# espeak-ng's variant and pitch. Neighbours in this list differ the most.
VOICES = (("m3", 35), ("f4", 70), ("m1", 15), ("f2", 55), ("m7", 55), ("f5", 90))
LONGEST_TEXT = 300
_RATE_HZ = 22050
_WORD_S = 0.42  # to end before the next begins, if it can. None is cut.
_QUICKEST_WPM = 280
_AUDIBLE, _PEAK = 0.03, 0.7 * 32767
_FADE_SAMPLES = 200


def word_clip(text: str, language: str, voice: int, within_s: float = _WORD_S) -> bytes:
    """A WAV file that is audible from its first sample, and as loud as any other."""
    return _fitted(text, language, VOICES[voice], within_s)


def prompt_clip(text: str, language: str, within_s: float = math.inf) -> bytes:
    return _fitted(text, language, ("m2", 50), within_s)


def clip_for(query: Mapping[str, str]) -> bytes:
    """As the page asks for it."""
    text, language, voice, within_ms = (query.get(key, "") for key in ("text", "language", "voice", "within_ms"))
    limit = {"within_s": int(within_ms) / 1000} if re.fullmatch(r"[1-9][0-9]{0,5}", within_ms) else {}
    if voice in map(str, range(len(VOICES))):
        return word_clip(text, language, int(voice), **limit)
    return prompt_clip(text, language, **limit)


@lru_cache(maxsize=64)
def _fitted(text: str, language: str, voice: tuple[str, int], within_s: float) -> bytes:
    """At the usual speed, or as much quicker as it takes and can still be understood."""
    samples = _spoken(text, language, voice, USUAL_WPM)
    if (excess := len(samples) / _RATE_HZ / within_s) > 1:
        samples = _spoken(text, language, voice, min(math.ceil(excess * USUAL_WPM), _QUICKEST_WPM))
    return _wav(samples)


def _spoken(text: str, language: str, voice: tuple[str, int], words_a_minute: int) -> Floats:
    if language not in ALPHABETS or not 0 < len(text) <= LONGEST_TEXT:
        raise InputError("No such language, or no text of a fit length.")
    command = ["nice", "espeak-ng", "-v", f"{language}+{voice[0]}", "-p", str(voice[1]), "-s", str(words_a_minute)]
    command += ["-b", "1", "--stdin", "--stdout", *(["--punct"] if len(text) == 1 else [])]  # a key may be a mark
    try:  # on standard input, the text is never taken for an option
        done = subprocess.run(command, input=text.encode(errors="replace"), capture_output=True, timeout=10, check=True)
        with wave.open(io.BytesIO(done.stdout)) as file:
            samples = np.frombuffer(file.readframes(len(done.stdout)), "<i2").astype(np.float64)
    except (OSError, EOFError, subprocess.SubprocessError, wave.Error):
        raise InputError(f'espeak-ng is missing, or cannot speak "{language}".') from None
    peak = float(np.abs(samples).max(initial=0))
    if not peak:  # such as a label of symbols alone, which must still be heard as something
        return _PEAK * np.sin(np.arange(_RATE_HZ // 5) * 0.1 * (1 + voice[1] / 50))
    audible = np.flatnonzero(np.abs(samples) > _AUDIBLE * peak)
    return samples[audible[0] : audible[-1] + 1] * _PEAK / peak


def _wav(samples: Floats) -> bytes:
    faded = samples * np.minimum(1, np.arange(len(samples), 0, -1) / _FADE_SAMPLES)
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, len(samples), "NONE", ""))
        file.writeframes(faded.astype("<i2").tobytes())
    return content.getvalue()
