"""Keeps a certificate authority beside the config, for a technician's host names. The service cannot read its key."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from p300d.files import read_text
from p300d.upkeep.owning import write_file
from p300d.web.certificates import Terms, new_authority, new_certificate, terms_of
from p300d.web.links import AUTHORITY_NAME

FOLDER = "https"  # beside the config, as are these:
AUTHORITY, AUTHORITY_KEY = f"{FOLDER}/{AUTHORITY_NAME}", f"{FOLDER}/authority.key"
CERTIFICATE, KEY = f"{FOLDER}/device.crt", f"{FOLDER}/device.key"
_LIMIT_BYTES = 2**20


def terms_in(certificate: Path) -> Terms:
    return terms_of(_read(certificate))


def days_left(certificate: Path) -> int:
    return (terms_in(certificate).end - datetime.now(UTC)).days


def make_authority(folder: Path, hosts: Sequence[str], room: str) -> None:
    """Make an authority in the config's `folder`. Even with its key stolen, it can speak only for `hosts`."""
    key, certificate = new_authority(room, hosts)
    (folder / CERTIFICATE).unlink(missing_ok=True)  # It stands for the authority's names.
    write_file(folder / AUTHORITY_KEY, key.encode(), private=True)
    write_file(folder / AUTHORITY, certificate.encode())


def make_certificate(folder: Path, hosts: Sequence[str]) -> None:
    """Issue the device's certificate. Its key stays, so that a power cut cannot leave the two files at odds."""
    old_key = _read(folder / KEY) if (folder / CERTIFICATE).exists() and (folder / KEY).exists() else ""
    key, certificate = new_certificate(_read(folder / AUTHORITY_KEY) + _read(folder / AUTHORITY), hosts, old_key)
    write_file(folder / KEY, key.encode())
    write_file(folder / CERTIFICATE, certificate.encode())


def _read(path: Path) -> str:
    return read_text(path, "certificate's file", _LIMIT_BYTES)
