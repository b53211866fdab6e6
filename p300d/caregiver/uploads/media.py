"""Decodes what was uploaded and encodes it afresh, so that only pixels, samples or words are kept."""

import io

from p300d.caregiver.sentences import refusal
from p300d.caregiver.uploads.drawing import drawn, is_svg
from p300d.errors import InputError
from p300d.language.loading import Writing, parse_writing
from p300d.media import MOST_PIXELS

_SIDE_PX = 512
_MOST_PROGRESSIVE_PIXELS = 70_000_000  # such a JPEG is held whole, however small it is wanted
_LONGEST_SOUND_S, _MOST_RATE_HZ, _MOST_CHANNELS = 60, 48_000, 2


def fresh_picture(content: bytes) -> bytes:
    """Return the picture as a JPEG, upright and on white, without the place or time of its taking."""
    from PIL import Image, ImageOps

    Image.MAX_IMAGE_PIXELS = None  # we have a limit of our own, and words for it
    try:
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "WEBP", "GIF", "BMP")) as given:
            is_huge = given.info.get("progressive") and given.width * given.height > _MOST_PROGRESSIVE_PIXELS
            given.draft(None, (2 * _SIDE_PX, 2 * _SIDE_PX))  # a JPEG is then decoded at down to an eighth of its size
            if is_huge or given.width * given.height > MOST_PIXELS:
                raise refusal("huge picture")
            given.thumbnail((_SIDE_PX, _SIDE_PX))
            upright = ImageOps.exif_transpose(given).convert("RGBA")
    except InputError:
        raise
    except Exception:  # a decoder may raise anything on a damaged file
        raise refusal("no picture") from None
    picture, encoded = Image.new("RGB", upright.size, "white"), io.BytesIO()
    picture.paste(upright, mask=upright)
    picture.save(encoded, "JPEG", quality=88)
    return encoded.getvalue()


def fresh_symbol(content: bytes) -> bytes:
    """Return a board's symbol, which may also be an SVG, as a JPEG."""
    return fresh_picture(drawn(content, _SIDE_PX) if is_svg(content) else content)


def fresh_sound(content: bytes) -> bytes:
    """Return the sound as a WAV of one channel."""
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(content)) as given:
            if given.samplerate > _MOST_RATE_HZ or given.channels > _MOST_CHANNELS:
                raise InputError("The sound has over two channels, or over 48 kHz. Save a plainer copy.")
            rate_hz, most = given.samplerate, _LONGEST_SOUND_S * given.samplerate
            samples = given.read(most + 1, always_2d=True)
    except (RuntimeError, ValueError, TypeError):
        raise refusal("no sound") from None
    if not 0 < len(samples) <= most:
        raise refusal("long sound", limit=_LONGEST_SOUND_S)
    soundfile.write(encoded := io.BytesIO(), samples.mean(axis=1).clip(-1, 1), rate_hz, "PCM_16", format="WAV")
    return encoded.getvalue()


def own_writing(content: bytes, language: str, writer: str) -> Writing:
    """Read the person's own writing. Of a chat, only the lines of `writer` are kept."""
    try:
        writing = parse_writing(content, language, writer)
    except InputError:
        raise refusal("no text") from None
    if writing.writers and not writing.writer:
        raise refusal("whose chat", writers=list(writing.writers))
    if not any(character.isalpha() for character in writing.text):
        raise refusal("empty text")
    return writing
