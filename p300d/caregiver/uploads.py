"""Decodes what was uploaded and encodes it afresh, so that only pixels, samples or words are kept."""

import io
from pathlib import Path
from tempfile import NamedTemporaryFile

from p300d.errors import InputError
from p300d.language.loading import read_writing
from p300d.media import MOST_PIXELS

_SIDE_PX = 512
_LONGEST_SOUND_S, _MOST_RATE_HZ, _MOST_CHANNELS = 60, 48_000, 2


def fresh_picture(content: bytes) -> bytes:
    """A JPEG, upright and on white, without the place or time of its taking."""
    from PIL import Image, ImageOps

    Image.MAX_IMAGE_PIXELS = None  # we have a limit of our own, and words for it
    try:
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "WEBP", "GIF")) as given:
            if given.width * given.height > MOST_PIXELS:
                raise InputError(f"The picture has over {MOST_PIXELS // 10**6} million pixels. Use a smaller one.")
            given.thumbnail((_SIDE_PX, _SIDE_PX))
            upright = ImageOps.exif_transpose(given).convert("RGBA")
    except InputError:
        raise
    except Exception:  # a decoder may raise anything on a damaged file
        raise InputError("That is no picture that p300d can read. Use a JPEG, PNG or WebP.") from None
    picture, encoded = Image.new("RGB", upright.size, "white"), io.BytesIO()
    picture.paste(upright, mask=upright)
    picture.save(encoded, "JPEG", quality=88)
    return encoded.getvalue()


def fresh_sound(content: bytes) -> bytes:
    """A WAV of one channel."""
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(content)) as given:
            if given.samplerate > _MOST_RATE_HZ or given.channels > _MOST_CHANNELS:
                raise InputError("The sound has over two channels, or over 48 kHz. Save a plainer copy.")
            rate_hz, most = given.samplerate, _LONGEST_SOUND_S * given.samplerate
            samples = given.read(most + 1, always_2d=True)
    except (RuntimeError, ValueError, TypeError):
        raise InputError("That is no sound that p300d can read. Use a WAV, MP3, Ogg or FLAC.") from None
    if not 0 < len(samples) <= most:
        raise InputError(f"The sound is empty, or lasts over {_LONGEST_SOUND_S} seconds. Record it again.")
    soundfile.write(encoded := io.BytesIO(), samples.mean(axis=1).clip(-1, 1), rate_hz, "PCM_16", format="WAV")
    return encoded.getvalue()


def fresh_writing(content: bytes) -> bytes:
    with NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        try:
            return read_writing(Path(file.name)).encode()
        except InputError:
            raise InputError("That is no plain text of at most 8 MB. Save it as a .txt file, in UTF-8.") from None
