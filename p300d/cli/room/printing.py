"""Prints links with their QR codes, and the step of trusting our certificate that comes before them."""

import segno

from p300d.web.certificates import fingerprint
from p300d.web.links import Links


def print_link(heading: str, url: str) -> None:
    print(f"{heading}:\n{url}")
    try:
        segno.make(url, micro=False).terminal(compact=True, border=2)
    except UnicodeEncodeError:  # a terminal without block characters
        segno.make(url, micro=False).terminal(border=2)
    print(flush=True)


def print_trust(links: Links, host: str = "", port: int = 0) -> bool:
    """Print how to trust our authority. Where the links need none, print nothing and return False."""
    if not (authority := links.to_trust(host)):
        return False
    print(f"The SHA-256 of p300d's certificate, which a phone shows among its details:\n{fingerprint(authority)}\n")
    heading = "FIRST, once on each phone and tablet, scan this, and follow its steps until it says that it trusts p300d"
    print_link(heading, links.trust_url(host, port))
    return True
