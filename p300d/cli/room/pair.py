"""`p300d pair` prints the links, and their QR codes, that open the panel and the caregiver view."""

import argparse
from pathlib import Path

import segno

from p300d.config.loading import load_config
from p300d.config.schema import Config
from p300d.doctor.links import EXPOSED, INHERITED, why_refused
from p300d.web.certificates import fingerprint, local_name
from p300d.web.links import Links
from p300d.web.move import CLOSING_DAYS, Phase
from p300d.web.pairing import EDIT, PANEL, WATCH, host_in_links

_HEADINGS = {
    PANEL: "The panel, for the person's tablet",
    WATCH: "The caregiver view, for anyone who answers calls",
    EDIT: "The caregiver's app, which can also change the menus and settings",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the daemon's config file")
    parser.add_argument("--renew", action="store_true", help="make a new token, which ends every earlier link")
    parser.add_argument("--app", action="store_true", help="print only the link to the caregiver's app")
    parser.add_argument("--host", metavar="NAME", help="this computer's name in the links (default: its address)")


def run(arguments: argparse.Namespace) -> int:
    config, host = load_config(arguments.config), arguments.host or ""
    links = Links(config.state_dir, config.panel)
    links.keep_tokens(renew=arguments.renew)
    then = "THEN: " if print_trust(links, host) else ""
    for right in [EDIT] if arguments.app else _HEADINGS:
        if right != PANEL or config.panel.kind == "tablet":
            print_link(then + _HEADINGS[right], links.url(right, host))
    print("Keep these links private: whoever has the panel's or the app's can work everything on the panel.")
    if arguments.renew:
        print("The earlier links no longer work. Open the new one on the person's tablet now, and on each phone.")
    _print_advice(config, links, host)
    return 0


def _print_advice(config: Config, links: Links, host: str) -> None:
    listening_on, port = config.panel.address
    if links.is_local():
        if not host:
            print(f'They work on this computer only. For a tablet, set listen = "0.0.0.0:{port}" under [panel].')
        return
    if not host and host_in_links(listening_on) == local_name() != listening_on:
        print("This computer has no network yet, so they hold its name. If they do not open, run this again later.")
    if links.is_exposed:
        print(EXPOSED)
    if links.move.phase is Phase.INHERITED:
        print(INHERITED)
    if why := why_refused(config, links, host):
        print(why)
    if links.move.phase is Phase.MOVING and config.panel.kind == "tablet":
        print(
            "The person's tablet is still on its old link. Have it trust p300d, and then open its new link: the app "
            'has both codes under Set up. If the tablet says "Another panel is in use", press Change tablet there. '
            f"From then on, the phones' old links only answer calls, and end after {CLOSING_DAYS} days."
        )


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
