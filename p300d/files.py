"""Reading files as people save them, and writing files that survive a power cut."""

import codecs
import os
import re
import tempfile
from pathlib import Path

from p300d.errors import InputError

# What other code pages, and UTF-8 itself, look like when read as Windows-1252. No language writes like this.
GARBLED = re.compile("[\u00a1-\u00ffƒŒœŠšŽžŸ†‡‰]{4}|[ÂÃ][\u00a1-\u00bf]|â€|[a-z][¹³¿£¥][a-z]")
GARBLED_WORDS = "these letters look garbled, as in a file saved in another encoding. Retype them, and save as UTF-8."
_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, what: str, limit_bytes: int) -> bytes:
    """The content of a file that a person named. `what` says in messages what it was to be."""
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
    """A text file in UTF-8, -16, -32 or Windows-1252, with its line ends made plain."""
    try:
        return decode_text(read_bytes(path, what, limit_bytes))
    except UnicodeDecodeError:
        raise InputError(f"The {what} {path} is not text in an encoding we know. Save it as UTF-8.") from None


def decode_text(content: bytes) -> str:
    """Raises UnicodeDecodeError where no encoding fits."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2] and content[:2] != b"\0\0":
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        text = content.decode("cp1252")
    # A power cut can leave a file's tail as zeros, and DOS editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def is_plain_text(text: str) -> bool:
    """Not what a word processor saves: RTF, a zipped document, a PDF or anything binary."""
    return not text.startswith(("{\\rtf", "PK\x03\x04", "%PDF")) and "\0" not in text


def write_atomically(path: Path, content: bytes, mode: int = 0o600) -> None:
    """Afterwards `path` is the old file or the whole new one, whenever the power fails."""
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
    """So that a new name in it outlasts a power cut."""
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def check_may_write(path: Path, what: str, opening: bytes, example: str) -> None:
    """Refuses a place where no `what` can be written, or where a file stands that does not begin as those do."""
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
    """An error's own words, without the errno and the repeated file name."""
    return str(getattr(error, "strerror", None) or error)
