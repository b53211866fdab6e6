"""Checks that no link's token crosses the network in clear, and that a browser can accept the certificate."""

from collections.abc import Iterator

from p300d.config.schema import Config
from p300d.doctor.findings import FAILED, OK, WARNING, Finding
from p300d.errors import InputError
from p300d.upkeep.https import terms_in
from p300d.web.certificates import fit_hosts
from p300d.web.links import AUTHORITY_NAME, Links
from p300d.web.move import Phase
from p300d.web.pairing import host_in_links

EXPOSED = (
    "The links cross the network in clear, so whoever can read its traffic can work the doors. "
    "To move to HTTPS, run: p300d https. The tablet keeps its old link until it has opened the new one."
)
INHERITED = (
    "These tokens are from an earlier release. If they were ever used without HTTPS, they may have been read: "
    "with the tablet in your hand, run p300d pair --renew."
)
_MOVING = "The move to HTTPS is not finished, so the old links still work. Give the tablet its new one: p300d pair"


def check_links(config: Config) -> Iterator[Finding]:
    check, links = "links", Links(config.state_dir, config.panel)
    if links.is_local():
        return
    if links.is_exposed:
        yield Finding(WARNING, check, EXPOSED)
    elif why := why_refused(config, links):
        yield Finding(FAILED, check, why)
    elif links.move.phase in (Phase.PLAIN, Phase.MOVING):
        yield Finding(WARNING, check, _MOVING)
    elif links.move.phase is Phase.INHERITED:
        yield Finding(WARNING, check, INHERITED)
    else:
        yield Finding(OK, check, "They have HTTPS.")


def why_refused(config: Config, links: Links, host: str = "") -> str:
    """Say why a browser that trusts our authority would refuse links that name `host`, or else return ""."""
    certificate, named = config.panel.certificate, host_in_links(host or config.panel.address[0])
    try:
        if links.authority and links.is_secure(host):
            links.settle()  # an authority in a folder with no record would look like the loss of one
            covered = links.authority.certify(named).hosts
        elif not links.authority and certificate and certificate.with_name(AUTHORITY_NAME).exists():
            covered = terms_in(certificate).hosts
        else:
            return ""
    except InputError as error:
        return str(error)
    if set(fit_hosts(named)) & set(covered):
        return ""
    return (
        f"The certificate is good only for {', '.join(covered)}, so browsers refuse links to {named}. "
        "Give one of those to p300d pair --host, or get a new certificate: p300d https --host NAME"
    )
