"""`p300d https` moves the links from HTTP to HTTPS, or makes a certificate for names of one's own."""

import argparse
from pathlib import Path

from p300d.caregiver.editing.editor import Editor
from p300d.cli.room.pair import print_trust
from p300d.config.loading import LIMIT_BYTES, parse_config
from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.files import read_text
from p300d.upkeep import https
from p300d.upkeep.owning import write_file
from p300d.web.certificates import fit_hosts, host_name, local_name
from p300d.web.links import Links
from p300d.web.move import Phase
from p300d.web.pairing import host_in_links


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the daemon's config file")
    task = parser.add_mutually_exclusive_group()
    task.add_argument(
        "--host",
        action="append",
        metavar="NAME",
        help="put a certificate in the config, from an authority for just this name or address; may be repeated",
    )
    task.add_argument("--offer", action="store_true", help="only print the code by which a device trusts p300d")
    task.add_argument("--renew", action="store_true", help="only renew the certificate of --host, if it is due")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.config.absolute()
    folder, text = path.parent, read_text(path, "config file", LIMIT_BYTES)
    config = parse_config(text, path)
    links, is_beside = Links(config.state_dir, config.panel), config.panel.certificate == folder / https.CERTIFICATE
    if arguments.renew:
        if is_beside and (terms := https.terms_in(folder / https.CERTIFICATE)).is_due:
            https.make_certificate(folder, terms.hosts)
            print("The certificate is renewed. Restart p300d to use it; the tablets need nothing.")
        return 0
    if arguments.offer:
        if not print_trust(links):
            raise InputError("These links need no authority of p300d's. If they are plain, run this without --offer.")
        return 0
    if not (links.authority or is_beside):
        raise InputError("The config has a certificate of your own. Remove certificate and key from [panel] first.")
    if arguments.host or is_beside:
        hosts = [host_name(host) for host in arguments.host or ()]
        _certify_beside(path, text, config, hosts or fit_hosts(host_in_links(config.panel.address[0]), local_name()))
    links.begin_move()
    if links.move.phase is not Phase.MOVING:
        print("The links have HTTPS. To print them, run: p300d pair")
        return 0
    if config.panel.kind == "tablet":
        print("The move to HTTPS has begun. The old links work until the person's tablet has opened its new one.")
    else:
        print("The move to HTTPS has begun. The old links can answer calls for a week more, and do nothing else.")
    print("For the new links and the steps, run: p300d pair")
    return 0


def _certify_beside(path: Path, text: str, config: Config, hosts: list[str]) -> None:
    """Put a certificate beside the config. An authority that the tablets trust is kept, if it covers these hosts."""
    folder, editor = path.parent, Editor(text, config)
    editor.set("panel.certificate", https.CERTIFICATE)
    editor.set("panel.key", https.KEY)
    parse_config(editor.text, path)
    has_all = all((folder / name).exists() for name in (https.AUTHORITY, https.AUTHORITY_KEY, https.CERTIFICATE))
    covered = https.terms_in(folder / https.CERTIFICATE).hosts if has_all else []
    if set(hosts) <= set(covered):
        hosts = covered
        print(f"The authority stays, and the certificate is renewed, for {', '.join(hosts)}.")
    else:
        hosts = list(dict.fromkeys(hosts))
        https.make_authority(folder, hosts, config.name)
        print(f"Made a new authority, which can vouch only for {', '.join(hosts)}.")
        print("Once p300d is restarted, each tablet and phone must trust it: p300d pair prints the code for that.")
    https.make_certificate(folder, hosts)
    if config.panel.certificate != folder / https.CERTIFICATE:
        Links(config.state_dir, config.panel).settle()  # A plain setup must be on record before its config changes.
        write_file(path.resolve(), editor.text.encode())
