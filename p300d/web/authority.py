"""Keeps the certificate authority in the state folder, and the pages' certificate. Both are made when first needed.

It may vouch for any address of a home network, so that a phone which trusts it once needs nothing when this computer
gets another. Each file holds a certificate with its key, so that a power cut cannot leave the two at odds.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from p300d.errors import InputError
from p300d.files import reason
from p300d.web import certificates
from p300d.web.certificates import Terms, fit_hosts, is_within, local_name
from p300d.web.pairing import alone_in, keep, own_address

_HOME_NETWORKS = ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16", "fc00::/7")
_LOOPBACK = ("localhost", "127.0.0.0/8", "::1")
FILES = ("https/authority.pem", "https/device.pem")  # in the state folder
_MOST_HOSTS = 12  # in the certificate; those that were asked for longest ago make room


class Authority:
    """Its methods wait for openssl, and raise InputError."""

    def __init__(self, state_dir: Path) -> None:
        self.file, self.certificate = (state_dir / name for name in FILES)
        self._folder = self.file.parent

    def public(self) -> str:
        """Give the authority's certificate without its key, for a phone to trust."""
        with self._opened() as authority:
            return certificates.public_part(authority)

    def certify(self, *hosts: str) -> Terms:
        """Sees that the certificate is in date, and good for as many of these as the authority may vouch for."""
        with self._opened() as authority:
            limits, held = certificates.limits_of(authority), self._held()
            wanted = [host for host in fit_hosts("localhost", local_name(), *hosts) if is_within(host, limits)]
            if held and not held.is_due and set(wanted) <= set(held.hosts):
                return held
            earlier = [host for host in (held.hosts if held else ()) if is_within(host, limits)]
            signed = certificates.new_certificate(authority, fit_hosts(*wanted, *earlier)[:_MOST_HOSTS])
            keep(self.certificate, "".join(signed).encode())
            return certificates.terms_of(signed.certificate)

    def _held(self) -> Terms | None:
        """Read the certificate's terms, or None where it is missing or damaged. No phone notices its replacement."""
        with contextlib.suppress(OSError, InputError):
            certificates.serving_context(self.certificate)
            return certificates.terms_of(self.certificate.read_text(errors="replace"))
        return None

    @contextlib.contextmanager
    def _opened(self) -> Iterator[str]:
        """Lock the authority, and make it if need be. A damaged one stays, as its certificate may last for years."""
        try:
            with alone_in(self._folder):
                if not self.file.exists():
                    limits = (*_LOOPBACK, *_HOME_NETWORKS, *fit_hosts(local_name(), own_address()))
                    made = certificates.new_authority(next(iter(fit_hosts(local_name())), "room"), limits)
                    self.certificate.unlink(missing_ok=True)  # An earlier authority signed it.
                    keep(self.file, "".join(made).encode())
                yield self.file.read_text(errors="replace")
        except OSError as error:
            raise InputError(
                f"Cannot keep the pages' certificate in {self._folder}: {reason(error)}. Check that folder."
            ) from None
