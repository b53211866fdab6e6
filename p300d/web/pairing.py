"""The tokens, and the links that carry them.

The editing token may do all that a caregiver may. The panel's and the watcher's are derived from it, and cannot be
turned back into it. The pairing token is older: it opens the panel and the caregiver view, and never editing.
"""

import fcntl
import hmac
import logging
import os
import re
import secrets
import socket
import struct
from collections.abc import Mapping
from pathlib import Path

from p300d.errors import InputError
from p300d.files import reason, write_atomically

log = logging.getLogger(__name__)

TOKEN_FILE = "pairing-token"
EDITING_FILE = "editing-token"
PANEL, WATCH, EDIT = "panel", "watch", "edit"
_STORED = re.compile(rb"p300d-pairing 1 ([0-9a-f]{32})\s*")
_SIOCGIFADDR = 0x8915
_known: dict[Path, str] = {}


def pairing_token(state_dir: Path, name: str = TOKEN_FILE) -> str:
    """The stored token, made on first use. Where the disk fails, one that lasts as long as this process."""
    path = state_dir / name
    try:
        _known[path] = read_token(path) or _store(path, _known.get(path) or secrets.token_hex(16))
    except OSError as error:
        if path not in _known:
            log.warning("Cannot keep the pairing token in %s: %s.", state_dir, reason(error))
            _known[path] = secrets.token_hex(16)
    return _known[path]


def stored_token(state_dir: Path, *, renew: bool = False, name: str = TOKEN_FILE) -> str:
    """The token as another process will find it, or an InputError."""
    try:
        return (None if renew else read_token(state_dir / name)) or _store(state_dir / name, secrets.token_hex(16))
    except OSError as error:
        raise InputError(
            f"Cannot use the pairing token in {state_dir}: {reason(error)}. "
            "Check that folder, and run this as its owner or with sudo."
        ) from None


def tokens_from(editing_token: str) -> dict[str, str]:
    """By the right that each gives."""
    lesser = {
        right: hmac.digest(editing_token.encode(), right.encode(), "sha256").hex()[:32] for right in (PANEL, WATCH)
    }
    return lesser | {EDIT: editing_token}


def rights_of(offered: str, pairing: str, own: Mapping[str, str]) -> set[str]:
    """`own` is from `tokens_from`."""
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


def _store(path: Path, token: str) -> str:
    missing = [folder for folder in path.parents if not folder.exists()]
    owner = path.parents[len(missing)].stat()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_atomically(path, f"p300d-pairing 1 {token}\n".encode())
    if os.geteuid() == 0:  # under sudo, the service's user must still be able to read it
        for made in (*missing, path):
            os.chown(made, owner.st_uid, owner.st_gid, follow_symlinks=False)
    return token


def link(host: str, port: int, token: str, *, secure: bool, caregiver: bool = False) -> str:
    """A page's address, given where the server listens."""
    if host in ("", "0.0.0.0", "::"):
        host = _own_address()
    if ":" in host:
        host = f"[{host}]"
    return f"{'https' if secure else 'http'}://{host}:{port}/{'caregiver' if caregiver else ''}?token={token}"


def _own_address() -> str:
    """This computer's address on the home network, or failing that its mDNS name. Nothing is sent."""
    try:
        routes = [line.split() for line in Path("/proc/net/route").read_text().splitlines()[1:]]
        interface = min(routes, key=lambda route: (route[1] != "00000000", int(route[6])))[0]  # the default route's
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            return socket.inet_ntoa(fcntl.ioctl(probe, _SIOCGIFADDR, struct.pack("256s", interface.encode()))[20:24])
    except (OSError, ValueError):
        return socket.gethostname().partition(".")[0] + ".local"
