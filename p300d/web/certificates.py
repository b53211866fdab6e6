"""Makes and reads X.509 certificates with openssl. Each is PEM text, which may hold its key too."""

import contextlib
import ipaddress
import re
import secrets
import socket
import ssl
import subprocess
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from p300d.errors import InputError

# A Pi has no clock until it has been online. One that shows a date before this code was written has not been set.
EARLIEST = datetime(2026, 9, 1, tzinfo=UTC)
_RENEWED_WITHIN = timedelta(days=180)
_LASTS = timedelta(days=820)  # An iPad takes none that lasts over 825 days.
_BACKDATED = timedelta(days=7)  # for a tablet whose clock is behind ours
_AUTHORITY_DATES = datetime(2020, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC)  # whatever the clock says
_NEW_KEY = ("genpkey", "-algorithm", "EC", "-pkeyopt", "ec_paramgen_curve:P-256")
_SHARED_ENDINGS = ("home.arpa", "fritz.box", "ts.net")  # of every device on some networks
# Before OpenSSL 3.4 only `openssl ca` can be given dates, and it wants these settings.
_SIGNING = """\
[req]
distinguished_name=req
[ca]
default_ca=ca
database=issued
new_certs_dir=.
serial=serial
default_md=sha256
policy=policy
x509_extensions=ours
[policy]
commonName=supplied
[ours]
subjectKeyIdentifier=hash
"""


class Signed(NamedTuple):
    key: str
    certificate: str


class Terms(NamedTuple):
    """These are the hosts and the dates for which a certificate is good."""

    hosts: list[str]
    start: datetime
    end: datetime

    @property
    def is_due(self) -> bool:
        """Say whether to renew it, as when a wrong date made it start in the future. An unset clock says no."""
        now = datetime.now(UTC)
        return now >= EARLIEST and not self.start <= now < self.end - _RENEWED_WITHIN


def host_name(text: str) -> str:
    """Write a name or an address as a certificate holds it, or raise InputError."""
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


def fit_hosts(*texts: str) -> list[str]:
    """Keep the names and addresses that a certificate can hold, each once."""
    hosts = []
    for text in texts:
        with contextlib.suppress(InputError):
            hosts.append(host_name(text))
    return list(dict.fromkeys(hosts))


def local_name() -> str:
    """Give this computer's mDNS name."""
    return socket.gethostname().partition(".")[0] + ".local"


def terms_of(pem: str) -> Terms:
    said = _openssl("x509", "-noout", "-dates", "-dateopt", "iso_8601", "-ext", "subjectAltName", given=pem)
    start, end = map(datetime.fromisoformat, re.findall(r"^not(?:Before|After)=(.*)", said, re.MULTILINE))
    return Terms(fit_hosts(*re.findall(r"(?:DNS|IP Address):([^,\s]+)", said)), start, end)


def public_part(pem: str) -> str:
    return _openssl("x509", given=pem)


def fingerprint(pem: str) -> str:
    return _openssl("x509", "-noout", "-fingerprint", "-sha256", given=pem).partition("=")[2].strip()


def limits_of(authority: str) -> list[str]:
    """List the names and the networks that an authority may vouch for, which are its name constraints."""
    said = _openssl("x509", "-noout", "-ext", "nameConstraints", given=authority).partition("Excluded")[0]
    masked = re.findall(r"IP:(\S+)/(\S+)", said)
    networks = [f"{address}/{int(ipaddress.ip_address(mask)).bit_count()}" for address, mask in masked]
    return [*re.findall(r"DNS:(\S+)", said), *networks]


def is_within(host: str, limits: Sequence[str]) -> bool:
    if not _is_address(host):
        return host in limits
    return any(ipaddress.ip_address(host) in ipaddress.ip_network(limit) for limit in limits if _is_address(limit))


def new_authority(name: str, limits: Sequence[str]) -> Signed:
    """Make an authority that can vouch only for these names, addresses and networks, even if its key is stolen."""
    networks = [ipaddress.ip_network(limit) for limit in limits if _is_address(limit)]
    rules = [f"permitted;DNS:{limit}" for limit in limits if not _is_address(limit)] or ["permitted;DNS:invalid"]
    rules += [f"permitted;IP:{each.network_address}/{each.netmask}" for each in networks]
    if not networks:  # A kind of name that is not mentioned would not be limited.
        rules += ["excluded;IP:0.0.0.0/0.0.0.0", "excluded;IP:::/::"]
    extensions = (
        "basicConstraints=critical,CA:TRUE,pathlen:0",
        "keyUsage=critical,keyCertSign",
        "extendedKeyUsage=serverAuth",
        f"nameConstraints=critical,{','.join(rules)}",
    )
    # Each has a name of its own, as a tablet may still hold the one before.
    return _signed(f"p300d {name[:40]} {secrets.token_hex(2)}", _AUTHORITY_DATES, extensions)


def new_certificate(authority: str, hosts: Sequence[str], key: str = "") -> Signed:
    """Sign a certificate with `authority`, which holds its own key. Without a `key` for it, one is made."""
    extensions = (
        "basicConstraints=critical,CA:FALSE",
        "keyUsage=critical,digitalSignature",
        "extendedKeyUsage=serverAuth",
        "authorityKeyIdentifier=keyid",
        "subjectAltName=" + ",".join(f"{'IP' if _is_address(host) else 'DNS'}:{host}" for host in hosts),
    )
    start = max(datetime.now(UTC), EARLIEST) - _BACKDATED
    return _signed("p300d pages", (start, start + _LASTS), extensions, authority, key)


def serving_context(certificate: Path, key: Path | None = None) -> ssl.SSLContext:
    """Load a server's TLS context, or raise OSError where the files will not do."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key, password="")  # OpenSSL must never prompt for one.
    return context


def _signed(
    name: str, dates: tuple[datetime, datetime], extensions: Sequence[str], authority: str = "", key: str = ""
) -> Signed:
    key = key or _openssl(*_NEW_KEY)
    start, end = (f"{date:%Y%m%d%H%M%S}Z" for date in dates)
    signer = ("-cert", "signer") if authority else ("-selfsign",)
    files = {"settings": _SIGNING + "\n".join(extensions), "key": key, "signer": authority or key, "issued": ""}
    with tempfile.TemporaryDirectory() as scratch:
        for file, text in files.items():
            Path(scratch, file).write_text(text)
        asking = ("req", "-new", "-config", "settings", "-key", "key", "-utf8", "-subj", f"/CN={name}", "-out", "asked")
        signing = ("ca", "-batch", "-notext", "-rand_serial", "-config", "settings", "-keyfile", "signer", *signer)
        _openssl(*asking, folder=scratch)
        return Signed(key, _openssl(*signing, "-in", "asked", "-startdate", start, "-enddate", end, folder=scratch))


def _is_address(host: str) -> bool:
    return ":" in host or re.fullmatch(r"[\d./]+", host) is not None


def _openssl(*words: str, given: str = "", folder: str | None = None) -> str:
    try:
        done = subprocess.run(
            ["openssl", *words], input=given, cwd=folder, capture_output=True, text=True, errors="replace"
        )
    except FileNotFoundError:
        raise InputError("Certificates need the program openssl. Run: sudo apt install openssl") from None
    if done.returncode:
        said = done.stderr.strip().partition("\n")[0]
        raise InputError(f"openssl failed: {said}. If a file in https/ is damaged, delete that folder and try again.")
    return done.stdout
