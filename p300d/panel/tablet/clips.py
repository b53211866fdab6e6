"""Prepares the audio of the spoken presentation, with espeak-ng. A browser's own speech starts too unevenly."""

import io
import subprocess
import wave
from functools import lru_cache

import numpy as np

from p300d.arrays import Floats
from p300d.errors import InputError
from p300d.language.alphabets import ALPHABETS

# espeak-ng's variant and pitch. Neighbours in this list differ the most.
VOICES = (("m3", 35), ("f4", 70), ("m1", 15), ("f2", 55), ("m7", 55), ("f5", 90))
LONGEST_TEXT = 300
_RATE_HZ = 22050
_WORD_S, _LONGEST_WORD_S = 0.4, 0.9  # to end before the next begins; and where it is cut
_USUAL_WPM, _QUICKEST_WPM = 175, 340
_AUDIBLE, _PEAK = 0.03, 0.7 * 32767
_FADE_SAMPLES = 200


@lru_cache(maxsize=128)
def word_clip(text: str, language: str, voice: int) -> bytes:
    """A WAV file that is audible from its first sample, and as loud as any other."""
    samples = _spoken(text, language, VOICES[voice], _USUAL_WPM)
    if (excess := len(samples) / _RATE_HZ / _WORD_S) > 1:
        samples = _spoken(text, language, VOICES[voice], min(round(1.1 * excess * _USUAL_WPM), _QUICKEST_WPM))
    return _wav(samples[: round(_LONGEST_WORD_S * _RATE_HZ)])


def prompt_clip(text: str, language: str) -> bytes:
    return _wav(_spoken(text, language, ("m2", 50), _USUAL_WPM))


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
