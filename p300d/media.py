"""This module reads the household's pictures and sounds, but only known kinds within the config's folder."""

import hashlib
import io
import re
from pathlib import Path

from p300d.errors import InputError
from p300d.files import read_bytes

LIMIT_BYTES = 10 * 2**20
MOST_PIXELS = 50_000_000
LONGEST_SOUND_S = 120.0
# By ending: the type that it is served as, and how its content begins. SVG is left out, as it is markup.
_JPEG, _OGG = ("image/jpeg", rb"\xff\xd8\xff"), ("audio/ogg", rb"OggS")
_KINDS = {
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".png": ("image/png", rb"\x89PNG\r\n"),
    ".webp": ("image/webp", rb"RIFF.{4}WEBP"),
    ".ogg": _OGG,
    ".oga": _OGG,
    ".opus": _OGG,
    ".wav": ("audio/wav", rb"RIFF.{4}WAVE"),
    ".mp3": ("audio/mpeg", rb"ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"),
    ".m4a": ("audio/mp4", rb".{4}ftyp"),
    ".flac": ("audio/flac", rb"fLaC"),
}


def endings(family: str) -> list[str]:
    """List the file endings of a family, which is "image" or "audio"."""
    return [ending for ending, (media_type, _) in _KINDS.items() if media_type.startswith(family)]


def media_url(path: Path) -> str:
    """Return the URL at which the panel's page finds a file. It gives nothing of the path away."""
    return f"media/{hashlib.sha256(bytes(path)).hexdigest()[:16]}"


def read_media(path: Path, folder: Path) -> tuple[bytes, str]:
    """Return a file's content and media type, or raise InputError. The content is not decoded."""
    media_type, start = _KINDS[path.suffix.lower()]
    what = "picture" if media_type.startswith("image") else "sound"
    try:
        real = path.resolve()
        if not real.is_relative_to(folder.resolve()):
            raise InputError(f"The {what} {path} is a link that leaves the config's folder. Copy the file there.")
        if real.exists() and not real.is_file():
            raise InputError(f"The {what} {path} is not a file. Name the {what} itself.")
    except (OSError, RuntimeError):
        raise InputError(f"Cannot read the {what} {path}. Check its name and permissions.") from None
    content = read_bytes(path, what, LIMIT_BYTES)
    if not re.match(start, content, re.DOTALL):
        truly = next((ending for ending, (_, other) in _KINDS.items() if re.match(other, content, re.DOTALL)), "")
        is_misnamed = truly in endings(media_type[:5])
        fix = f"It is a {truly} file: rename it" if is_misnamed else f"Save it again as a real {path.suffix} file"
        raise InputError(f"The {what} {path} is not what its name says. {fix}.")
    return content, media_type


def check_media(path: Path, folder: Path) -> None:
    """Raise InputError unless the file can be shown or played. This loads libraries that the daemon does without."""
    content, media_type = read_media(path, folder)
    is_picture = media_type.startswith("image")
    try:
        size = _pixels(content) if is_picture else _seconds(content, path.name)
    except Exception:  # a decoder may raise anything on a damaged file
        size = 0
    if not size:
        raise InputError(
            f"The {'picture' if is_picture else 'sound'} {path} is damaged or empty. Copy or save it again."
        )
    if is_picture and size > MOST_PIXELS:
        raise InputError(f"The picture {path} has over {MOST_PIXELS // 10**6} million pixels. Save a smaller copy.")
    if not is_picture and size > LONGEST_SOUND_S:
        raise InputError(f"The sound {path} lasts over {LONGEST_SOUND_S:g} seconds. Record a shorter one.")


def _pixels(content: bytes) -> float:
    from PIL import Image

    Image.MAX_IMAGE_PIXELS = None  # we have a limit of our own, and words for it
    with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "WEBP")) as picture:
        pixels = picture.width * picture.height
        if pixels <= MOST_PIXELS:
            picture.load()
    return float(pixels)


def _seconds(content: bytes, name: str) -> float:
    from tinytag import TinyTag

    return TinyTag.get(name, io.BytesIO(content), tags=False).duration or 0.0
