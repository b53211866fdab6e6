"""This module reads files as people save them, and writes files that survive a power cut."""

import json
import math
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from charset_normalizer import from_bytes

from p300d.errors import InputError

# What other code pages, and UTF-8 itself, look like when read as Windows-1252. No language writes like this.
GARBLED = re.compile("[\u00a1-\u00ffƒŒœŠšŽžŸ†‡‰]{4}|[ÂÃ][\u00a1-\u00bf]|â€|[a-z][¹³¿£¥][a-z]")
GARBLED_WORDS = "these letters look garbled, as in a file saved in another encoding. Retype them, and save as UTF-8."


def read_bytes(path: Path, what: str, limit_bytes: int) -> bytes:
    """Read a file that a person named. Messages call it by `what`, such as "config file"."""
    try:
        with path.open("rb") as file:
            size_bytes = os.fstat(file.fileno()).st_size
            fits = size_bytes <= limit_bytes
            content = file.read((size_bytes or limit_bytes) + 1) if fits else b""  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"The {what} {path} does not exist. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name the {what} itself.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the {what} {path}: {reason(error)}. Check its name and permissions.") from None
    if not fits or len(content) > limit_bytes:
        raise InputError(
            f"The {what} {path} is larger than the limit of {limit_bytes / 2**20:g} MB. Is it the right file?"
        )
    return content


def read_text(path: Path, what: str, limit_bytes: int) -> str:
    """Read a text file that a person named, as `decode_text` does."""
    try:
        return decode_text(read_bytes(path, what, limit_bytes))
    except UnicodeDecodeError:
        raise InputError(f"The {what} {path} is not text in an encoding we know. Save it as UTF-8.") from None


def decode_text(content: bytes, code_pages: Sequence[str] = ("cp1252",)) -> str:
    """Decode Unicode, or else the likeliest of these code pages. Raise UnicodeDecodeError if none of them fits."""
    likely = [json.detect_encoding(content).removesuffix("-sig"), *code_pages]
    matches = from_bytes(content, cp_isolation=likely, threshold=math.inf, preemptive_behaviour=False)
    # The library's ranking misreads a few symbols, such as a password's, even where they are valid UTF-8.
    if (match := min(matches, key=lambda each: not each.encoding.startswith("utf"), default=None)) is None:
        raise UnicodeDecodeError(code_pages[0], content, 0, len(content), "no likely encoding fits")
    # A power cut can leave a file's tail as zeros, and DOS editors end a file with Ctrl-Z.
    return str(match).lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def is_plain_text(text: str) -> bool:
    """Tell plain text from RTF, a zipped document, a PDF or anything binary."""
    return not text.startswith(("{\\rtf", "PK\x03\x04", "%PDF")) and "\0" not in text


def write_atomically(path: Path, content: bytes, mode: int = 0o600) -> None:
    """Write so that `path` is the old file or the whole new one, whenever the power fails."""
    handle, scratch = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fchmod(file.fileno(), mode)
            os.fsync(file.fileno())
        Path(scratch).replace(path)
    finally:
        Path(scratch).unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Flush a folder to disk, so that a new name in it outlasts a power cut."""
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def check_may_write(path: Path, what: str, opening: bytes, example: str) -> None:
    """Refuse a place where no `what` can be written, or where a file stands that does not begin with `opening`."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the {what} file itself, such as {path / example}.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it first, or name another.")
    try:
        if not path.exists():
            return
        if path.is_file():
            with path.open("rb") as file:
                if opening.startswith(file.read(len(opening))):
                    return
    except OSError as error:
        raise InputError(f"Cannot read {path}: {reason(error)}. Choose another name.") from None
    raise InputError(f"{path} exists and is not a p300d {what}, so it is left as it is. Choose another name.")


def reason(error: Exception) -> str:
    """Return an error's own words, without the errno and the repeated file name."""
    return str(getattr(error, "strerror", None) or error)
