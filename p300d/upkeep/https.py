"""A local authority that can vouch for this device alone, and the certificate that it gives the pages. By openssl."""

import ipaddress
import re
import secrets
import subprocess
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from p300d.errors import InputError
from p300d.upkeep.owning import write_file

FOLDER = "https"  # beside the config, as are these:
AUTHORITY, AUTHORITY_KEY = f"{FOLDER}/authority.crt", f"{FOLDER}/authority.key"
CERTIFICATE, KEY = f"{FOLDER}/device.crt", f"{FOLDER}/device.key"
RENEW_WITHIN_DAYS = 180
_AUTHORITY_DAYS = 25 * 365
_CERTIFICATE_DAYS = 820  # an iPad takes none that lasts over 825
_NEW_KEY = ("genpkey", "-algorithm", "EC", "-pkeyopt", "ec_paramgen_curve:P-256")
_SHARED_ENDINGS = ("home.arpa", "fritz.box", "ts.net")  # of every device on some networks


def host_name(text: str) -> str:
    """A name or an address as a certificate holds it."""
    text = text.strip().lower().rstrip(".")
    try:
        address = ipaddress.ip_address(text.strip("[]"))
        if not address.is_unspecified and "%" not in text:
            return str(address)
    except ValueError:
        # A constraint also covers all that ends in its name, so one word, such as "local", would cover too much.
        is_name = re.fullmatch(r"([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]{0,62}", text)
        if (is_name and text not in _SHARED_ENDINGS) or text == "localhost":
            return text
    raise InputError(f'"{text[:80]}" is no full name or address of one computer. Give one like bedroom.local.')


def hosts_of(certificate: Path) -> list[str]:
    listed = _openssl("x509", "-in", certificate, "-noout", "-ext", "subjectAltName")
    return [host_name(host) for host in re.findall(r"(?:DNS|IP Address):([^,\s]+)", listed)]


def days_left(certificate: Path) -> int:
    end = _openssl("x509", "-in", certificate, "-noout", "-enddate", "-dateopt", "iso_8601").partition("=")[2]
    return (datetime.fromisoformat(end.strip()) - datetime.now(UTC)).days


def fingerprint(certificate: Path) -> str:
    return _openssl("x509", "-in", certificate, "-noout", "-fingerprint", "-sha256").partition("=")[2].strip()


def make_authority(folder: Path, hosts: Sequence[str], room: str) -> None:
    """Even with its key stolen, it can speak for no other site. `folder` is the config's."""
    addresses = [ipaddress.ip_network(host) for host in hosts if _is_address(host)]
    limits = [f"permitted;DNS:{host}" for host in hosts if not _is_address(host)] or ["permitted;DNS:invalid"]
    limits += [f"permitted;IP:{each.network_address}/{each.netmask}" for each in addresses]
    if not addresses:  # a kind of name that is not mentioned is not limited
        limits += ["excluded;IP:0.0.0.0/0.0.0.0", "excluded;IP:::/::"]
    extensions = (
        "basicConstraints=critical,CA:TRUE,pathlen:0",
        "keyUsage=critical,keyCertSign",
        "extendedKeyUsage=serverAuth",
        f"nameConstraints=critical,{','.join(limits)}",
    )
    # Each has a name of its own, as a tablet may still hold the one before.
    key, certificate = _signed(f"p300d {room[:40]} {secrets.token_hex(2)}", _AUTHORITY_DAYS, extensions)
    (folder / CERTIFICATE).unlink(missing_ok=True)  # it stands for the authority's names
    write_file(folder / AUTHORITY_KEY, key.encode(), private=True)
    write_file(folder / AUTHORITY, certificate.encode())


def make_certificate(folder: Path, hosts: Sequence[str]) -> None:
    """The key stays, so that a power cut cannot leave the two files at odds."""
    extensions = (
        "basicConstraints=critical,CA:FALSE",
        "keyUsage=critical,digitalSignature",
        "extendedKeyUsage=serverAuth",
        "authorityKeyIdentifier=keyid",
        "subjectAltName=" + ",".join(f"{'IP' if _is_address(host) else 'DNS'}:{host}" for host in hosts),
    )
    signer = ("-CA", folder / AUTHORITY, "-CAkey", folder / AUTHORITY_KEY)
    old_key = (folder / KEY).read_text() if (folder / CERTIFICATE).exists() and (folder / KEY).exists() else ""
    key, certificate = _signed("p300d pages", _CERTIFICATE_DAYS, extensions, signer, old_key)
    write_file(folder / KEY, key.encode())
    write_file(folder / CERTIFICATE, certificate.encode())


def _signed(
    name: str, days: int, extensions: Sequence[str], signer: Sequence[str | Path] = (), key: str = ""
) -> tuple[str, str]:
    """A key and its certificate, as PEM."""
    key = key or _openssl(*_NEW_KEY)
    with tempfile.TemporaryDirectory() as scratch:
        settings, key_file = Path(scratch, "settings"), Path(scratch, "key")
        lines = ("[req]", "distinguished_name=req", "x509_extensions=ours", "[ours]", "subjectKeyIdentifier=hash")
        settings.write_text("\n".join((*lines, *extensions, "")))
        key_file.write_text(key)
        options = ("-config", settings, "-key", key_file, "-utf8", "-subj", f"/CN={name}", "-days", str(days))
        return key, _openssl("req", "-new", "-x509", "-sha256", *options, *signer)


def _is_address(host: str) -> bool:
    return ":" in host or host.replace(".", "").isdigit()


def _openssl(*words: str | Path) -> str:
    try:
        done = subprocess.run(["openssl", *words], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except FileNotFoundError:
        raise InputError("Certificates need the program openssl. Run: sudo apt install openssl") from None
    if done.returncode:
        said = done.stderr.strip().partition("\n")[0]
        raise InputError(
            f"openssl failed: {said}. If a file in {FOLDER}/ is damaged, delete that folder and try again."
        )
    return done.stdout
