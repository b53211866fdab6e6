"""p300d pair: the links, and their QR codes, that open the panel and the caregiver view."""

import argparse
from pathlib import Path

import segno

from p300d.config.loading import load_config
from p300d.config.values import is_loopback
from p300d.web.pairing import EDIT, EDITING_FILE, PANEL, WATCH, link, stored_token, tokens_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the daemon's config file")
    parser.add_argument("--renew", action="store_true", help="make a new token, which ends every earlier link")
    parser.add_argument("--app", action="store_true", help="print only the link to the caregiver's app")
    parser.add_argument("--host", metavar="NAME", help="this computer's name in the links (default: its address)")


def run(arguments: argparse.Namespace) -> int:
    config = load_config(arguments.config)
    stored_token(config.state_dir, renew=arguments.renew)  # links from before there were three carry this one
    tokens = tokens_from(stored_token(config.state_dir, renew=arguments.renew, name=EDITING_FILE))
    host, port = config.panel.address
    headings = {
        PANEL: "The panel, for the person's tablet",
        WATCH: "The caregiver view, for anyone who answers calls",
        EDIT: "The caregiver's app, which can also change the menus and settings",
    }
    for right in [EDIT] if arguments.app else headings:
        if right != PANEL or config.panel.kind == "tablet":
            secure, caregiver = bool(config.panel.certificate), right != PANEL
            print_link(
                headings[right], link(arguments.host or host, port, tokens[right], secure=secure, caregiver=caregiver)
            )
    print("Keep these links private: whoever has the panel's or the app's can work everything on the panel.")
    if arguments.renew:
        print("The earlier links no longer work. Open the new one on the person's tablet now.")
    if is_loopback(host) and not arguments.host:
        print(f'They work on this computer only. For a tablet, set listen = "0.0.0.0:{port}" under [panel].')
    return 0


def print_link(heading: str, url: str) -> None:
    print(f"{heading}:\n{url}")
    try:
        segno.make(url, micro=False).terminal(compact=True, border=2)
    except UnicodeEncodeError:  # a terminal without block characters
        segno.make(url, micro=False).terminal(border=2)
    print(flush=True)
