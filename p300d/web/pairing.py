"""Keeps the tokens and the pages' other secrets, and makes the links that carry the tokens.

The editing token may do all that a caregiver may. The panel's and the watcher's are derived from it, and cannot be
turned back into it. The pairing token is older: it opens the panel and the caregiver view, and never editing.
"""

import contextlib
import fcntl
import hmac
import logging
import os
import re
import secrets
import socket
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path

from p300d.errors import InputError
from p300d.files import reason, write_atomically
from p300d.web.certificates import local_name

log = logging.getLogger(__name__)

TOKEN_FILE = "pairing-token"
EDITING_FILE = "editing-token"
PANEL, WATCH, EDIT = "panel", "watch", "edit"
_STORED = re.compile(rb"p300d-pairing 1 ([0-9a-f]{32})\s*")
_SIOCGIFADDR = 0x8915
_known: dict[Path, str] = {}


def new_token() -> str:
    return secrets.token_hex(16)


def pairing_token(state_dir: Path, name: str = TOKEN_FILE) -> str:
    """Give the stored token, which is made on first use. Where the disk fails, it lasts as long as this process."""
    path = state_dir / name
    try:
        _known[path] = read_token(path) or store_token(path, _known.get(path) or new_token())
    except OSError as error:
        if path not in _known:
            log.warning("Cannot keep the pairing token in %s: %s.", state_dir, reason(error))
            _known[path] = new_token()
    return _known[path]


def stored_token(state_dir: Path, *, renew: bool = False, name: str = TOKEN_FILE) -> str:
    """Give the token as another process will find it, or raise InputError where the disk fails."""
    try:
        return (None if renew else read_token(state_dir / name)) or store_token(state_dir / name, new_token())
    except OSError as error:
        raise InputError(
            f"Cannot use the pairing token in {state_dir}: {reason(error)}. "
            "Check that folder, and run this as its owner or with sudo."
        ) from None


def tokens_from(editing_token: str) -> dict[str, str]:
    """Derive the token for each right from the editing token."""
    lesser = {
        right: hmac.digest(editing_token.encode(), right.encode(), "sha256").hex()[:32] for right in (PANEL, WATCH)
    }
    return lesser | {EDIT: editing_token}


def rights_of(offered: str, pairing: str, own: Mapping[str, str]) -> set[str]:
    """Give the rights that an offered token grants. `own` comes from `tokens_from`."""
    granting = [(pairing, {PANEL, WATCH}), *((token, {right}) for right, token in own.items())]
    matches = (
        rights for token, rights in granting if hmac.compare_digest(offered.encode(errors="replace"), token.encode())
    )
    rights = next(matches, set()) if offered else set()
    return rights | {WATCH} if EDIT in rights else rights


def read_token(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            found = _STORED.fullmatch(file.read(100))
    except FileNotFoundError:
        return None
    return found[1].decode() if found else None


def store_token(path: Path, token: str) -> str:
    keep(path, f"p300d-pairing 1 {token}\n".encode())
    return token


def link(host: str, port: int, token: str, *, secure: bool, caregiver: bool = False) -> str:
    """Make a page's address from where the server listens."""
    return f"{origin(host, port, secure=secure)}/{'caregiver' if caregiver else ''}?token={token}"


def origin(host: str, port: int, *, secure: bool) -> str:
    host = host_in_links(host)
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"


def host_in_links(listening_on: str) -> str:
    return own_address() if listening_on in ("", "0.0.0.0", "::") else listening_on


def own_address() -> str:
    """Find this computer's address on the home network, or failing that its mDNS name. Nothing is sent."""
    try:
        routes = [line.split() for line in Path("/proc/net/route").read_text().splitlines()[1:]]
        interface = min(routes, key=lambda route: (route[1] != "00000000", int(route[6])))[0]  # the default route's
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            return socket.inet_ntoa(fcntl.ioctl(probe, _SIOCGIFADDR, struct.pack("256s", interface.encode()))[20:24])
    except (OSError, ValueError):
        return local_name()


def keep(path: Path, content: bytes) -> None:
    """Write a file atomically, so that only the folder's owner can read it."""
    _make(path.parent)
    write_atomically(path, content)
    _take_after_folder(path)


@contextlib.contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Wait until nobody else is changing this folder, as the daemon and a command under sudo may both want to."""
    handle = os.open(_make(folder), os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def _make(folder: Path) -> Path:
    if not folder.exists():
        _make(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _take_after_folder(folder)
    return folder


def _take_after_folder(path: Path) -> None:
    """Give what root has written to the folder's owner, as the service's user must still be able to read it."""
    if os.geteuid() == 0:
        owner = path.parent.stat()
        os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
