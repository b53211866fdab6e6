"""The pairing token, and the links that carry it. Whoever holds one can work the panel."""

import fcntl
import logging
import os
import re
import secrets
import socket
import struct
from pathlib import Path

from p300d.errors import InputError
from p300d.files import reason, write_atomically

log = logging.getLogger(__name__)

TOKEN_FILE = "pairing-token"
_STORED = re.compile(rb"p300d-pairing 1 ([0-9a-f]{32})\s*")
_SIOCGIFADDR = 0x8915
_known: dict[Path, str] = {}


def pairing_token(state_dir: Path) -> str:
    """The stored token, made on first use. Where the disk fails, one that lasts as long as this process."""
    try:
        _known[state_dir] = _read(state_dir) or _store(state_dir, _known.get(state_dir) or secrets.token_hex(16))
    except OSError as error:
        if state_dir not in _known:
            log.warning("Cannot keep the pairing token in %s: %s.", state_dir, reason(error))
            _known[state_dir] = secrets.token_hex(16)
    return _known[state_dir]


def stored_token(state_dir: Path, *, renew: bool = False) -> str:
    """The token as another process will find it, or an InputError."""
    try:
        return (None if renew else _read(state_dir)) or _store(state_dir, secrets.token_hex(16))
    except OSError as error:
        raise InputError(
            f"Cannot use the pairing token in {state_dir}: {reason(error)}. "
            "Check that folder, and run this as its owner or with sudo."
        ) from None


def _read(state_dir: Path) -> str | None:
    try:
        with (state_dir / TOKEN_FILE).open("rb") as file:
            found = _STORED.fullmatch(file.read(100))
    except FileNotFoundError:
        return None
    return found[1].decode() if found else None


def _store(state_dir: Path, token: str) -> str:
    lineage = [state_dir, *state_dir.parents]
    missing = [folder for folder in lineage if not folder.exists()]
    owner = lineage[len(missing)].stat()
    state_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_atomically(state_dir / TOKEN_FILE, f"p300d-pairing 1 {token}\n".encode())
    if os.geteuid() == 0:  # under sudo, the service's user must still be able to read it
        for made in (*missing, state_dir / TOKEN_FILE):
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
