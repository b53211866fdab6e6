"""p300d https: make a certificate for the pages, and set the config to use it."""

import argparse
import contextlib
import socket
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from p300d.caregiver.editing import Editor
from p300d.cli.pair import print_link
from p300d.config.loading import LIMIT_BYTES, parse_config
from p300d.config.schema import Config
from p300d.errors import InputError
from p300d.files import read_text, reason
from p300d.upkeep import https
from p300d.upkeep.owning import write_file
from p300d.web.pairing import link

_TRUSTING = """\
iPad or iPhone: open it in Safari, and allow the download. Install it under Settings > General > VPN & Device
  Management. Then turn it on under Settings > General > About > Certificate Trust Settings.
Android: download it. Search the settings for "CA certificate", choose Install anyway, and pick the file."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, required=True, metavar="FILE", help="the config file, which is changed")
    task = parser.add_mutually_exclusive_group()
    task.add_argument(
        "--host",
        action="append",
        metavar="NAME",
        help="a name or address of this computer; may be repeated (default: its address, and its name with .local)",
    )
    task.add_argument("--offer", action="store_true", help="only let tablets fetch the authority, until Ctrl-C")
    task.add_argument("--renew", action="store_true", help="only renew the certificate, if it is near its end")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.config.absolute()
    folder, text = path.parent, read_text(path, "config file", LIMIT_BYTES)
    config = parse_config(text, path)
    is_ours = config.panel.certificate == folder / https.CERTIFICATE
    if arguments.renew:
        if is_ours and https.days_left(folder / https.CERTIFICATE) < https.RENEW_WITHIN_DAYS:
            https.make_certificate(folder, https.hosts_of(folder / https.CERTIFICATE))
            print("The certificate is renewed. Restart p300d to use it; the tablets need nothing.")
        return 0
    if arguments.offer:
        return _offer(folder / https.AUTHORITY, config)
    if config.panel.certificate and not is_ours:
        raise InputError("The config has a certificate of your own. Remove certificate and key from [panel] first.")
    editor = Editor(text, config)
    editor.set("panel.certificate", https.CERTIFICATE)
    editor.set("panel.key", https.KEY)
    parse_config(editor.text, path)
    _certify(folder, config, [https.host_name(host) for host in arguments.host or ()])
    if not is_ours:
        write_file(path.resolve(), editor.text.encode())
    print(f"Each tablet and phone must trust {folder / https.AUTHORITY} once. To hand it out: p300d https --offer")
    print(_TRUSTING)
    print("Once p300d is restarted, links with http:// no longer work. Open the new ones from: p300d pair")
    return 0


def _certify(folder: Path, config: Config, asked: list[str]) -> None:
    """An authority that the tablets trust already is kept, if it covers these hosts."""
    has_all = all((folder / name).exists() for name in (https.AUTHORITY, https.AUTHORITY_KEY, https.CERTIFICATE))
    covered = https.hosts_of(folder / https.CERTIFICATE) if has_all else []
    hosts = list(dict.fromkeys(asked or _own_hosts(config)))
    if set(hosts) <= set(covered):
        hosts = covered
        print(f"The authority stays, and the certificate is renewed, for {', '.join(hosts)}.")
    else:
        https.make_authority(folder, hosts, config.name)
        print(f"Made a new authority, which can vouch only for {', '.join(hosts)}.")
    https.make_certificate(folder, hosts)


def _address(config: Config) -> str:
    """As the links have it."""
    return urlsplit(link(*config.panel.address, "", secure=False)).hostname or ""


def _own_hosts(config: Config) -> list[str]:
    hosts = [https.host_name(_address(config))]
    with contextlib.suppress(InputError):  # not every computer's name is fit for the network
        hosts.append(https.host_name(socket.gethostname().partition(".")[0] + ".local"))
    return hosts


def _offer(authority: Path, config: Config) -> int:
    if not authority.exists():
        raise InputError("There is no authority yet. Run this first without --offer.")
    content = authority.read_bytes()

    class Offering(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            self.send_response(200)
            self.send_header("Content-Type", "application/x-x509-ca-cert")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_: object) -> None:
            pass

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in config.panel.address[0] else socket.AF_INET

    try:
        server = Server((config.panel.address[0], 0), Offering)
    except OSError as error:
        raise InputError(f"Cannot listen on {config.panel.address[0]}: {reason(error)}. Check listen.") from None
    with server, contextlib.suppress(KeyboardInterrupt):
        site = urlsplit(link(config.panel.address[0], server.server_address[1], "", secure=False)).netloc
        print_link("The authority, for each tablet and phone", f"http://{site}/p300d-authority.crt")
        print(_TRUSTING)
        print(f"Before trusting it, compare its SHA-256 with this:\n{https.fingerprint(authority)}")
        print("Press Ctrl-C when all have it.", flush=True)
        server.serve_forever()
    return 0
